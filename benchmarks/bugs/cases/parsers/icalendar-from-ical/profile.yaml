target: icalendar:Calendar.from_ical
raises: [ValueError]
cover: [icalendar]

inputs:
  - {text: [0, 300]}

classes:
  usual:
    inputs:
      - samples:
          - "BEGIN:VCALENDAR\nBEGIN:VEVENT\nSUMMARY:Lunch\nDTSTART;TZID=Europe/Oslo:20200102T120000\nDURATION:PT1H\nRRULE:FREQ=WEEKLY;COUNT=3\nEND:VEVENT\nEND:VCALENDAR\n"
