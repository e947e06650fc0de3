"""Forms derived from `accounts`, by the jurisdiction pack's chart of accounts."""
