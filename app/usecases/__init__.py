"""What users can do. Each use case authorises, locks, loads, decides, stores and audits."""
