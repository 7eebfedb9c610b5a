"""Lead programmes: how many units must pass the resource to earn an extension, which ones, and how they get on."""
