"""Tables of other shapes, rearranged to have one header over one column of dates."""
