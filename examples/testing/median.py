"""An aggregator with a fault: `valc test range.val -- python3 median.py`.

`statistics.median` takes the mean of the middle two as a float. `median_low` mends it.
"""

import json
import statistics
import sys

for line in sys.stdin:
    reports = [report for report in json.loads(line) if report is not None]
    print(int(statistics.median(reports)), flush=True)
