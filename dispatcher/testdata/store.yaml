# The settings that the stored fixtures were written under.
clock: events
retention: 3650 days
calendar:
  timezone: Europe/Berlin
  shifts:
    - days: mon-fri
      hours: 06:00-14:00
