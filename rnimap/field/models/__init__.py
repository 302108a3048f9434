"""A module for each antenna model. The rest of the package knows only `Model` and `Chooser`."""
