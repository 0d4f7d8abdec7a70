"""`thief.live` of earlier releases, which made a forecast and one battery's schedule in one step."""
