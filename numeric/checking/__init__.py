"""Setting derived results beside independent ones."""
