"""What spans all subjects: timed work, the office's desk, audit, backup and set-up."""
