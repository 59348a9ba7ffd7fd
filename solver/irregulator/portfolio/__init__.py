"""The deadline, the schedule, the shared bounds and the verified incumbent."""
