"""The results as a workbook, or as a folder of files."""
