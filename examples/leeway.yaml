# A small machine shop in two shifts, for export.csv. docs/calendar.md explains the keys.

# When the export was taken. plan and analyze start from here on whatever day they
# are run; serve keeps to the real clock. Leave this line out for your own orders.
as-of: 2027-03-24 06:00

# Material is on hand at its date, with no release event.
releases: assumed
target: on-time

calendar:
  timezone: Europe/Berlin
  shifts:
    - days: mon-fri
      hours: 06:00-14:00
      breaks: [09:00-09:15, 11:30-12:00]
    - days: mon-thu
      hours: 14:00-22:00
      breaks: [18:00-18:30]
  holidays:
    - 1 May
    - 3 Oct
    - 24 Dec to 1 Jan
    - 2027-03-26 # Good Friday
    - 2027-03-29 # Easter Monday

uncertainty:
  release: ±30m
  processing: -10%/+20%

machines:
  - name: Machine 4 - Turning & Milling
    calendar:
      maintenance:
        - 2027-03-25 14:00 to 17:00
  - name: Fräse 2.1
    calendar:
      shifts:
        - days: mon-fri
          hours: 07:00-15:30
          breaks: [12:00-12:30]
  # The furnace runs its programs day and night, and they take what they take.
  - name: Hardening Furnace
    calendar: none
    uncertainty:
      processing: +10m
