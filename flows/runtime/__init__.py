"""What the flows run on: Prefect's server, and a backfill's workers."""
