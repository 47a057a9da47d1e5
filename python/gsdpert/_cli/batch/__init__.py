"""`gsdpert batch`: stacks on disk in, a folder of results out."""
