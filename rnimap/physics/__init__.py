"""Numbers in, numbers out: the formula, limit sets, patterns and near-field cases."""
