"""The page that shows a site in three dimensions."""
