"""What one visitor has open, its link, and the work queued for it."""
