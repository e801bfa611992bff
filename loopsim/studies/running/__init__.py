"""Many runs of one scenario: on every core or on a cluster, and kept as they finish."""
