"""The instances on which a plugin is tested: the workbench's own, and the user's."""
