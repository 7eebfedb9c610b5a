import js from "@eslint/js";

// The type checker knows the browser's names and those of the plain scripts, so it reports the undefined ones.
export default [js.configs.recommended, { rules: { "no-undef": "off", eqeqeq: ["error", "smart"], "prefer-const": "error" } }];
