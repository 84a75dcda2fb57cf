"""What long runs share: tasks for any executor, progress, and results that survive a stop."""
