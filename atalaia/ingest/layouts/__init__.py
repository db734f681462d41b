"""Tables of counts in the shapes that departments download, turned into a row for each count."""
