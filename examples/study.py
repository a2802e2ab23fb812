"""How much does a better sensor help? usage: study.py [SEEDS [DASK_SCHEDULER]]

Stop it at any time. The next start goes on from the journal, sensors.jsonl.
"""

import sys
from pathlib import Path

import semplan

results = semplan.study(
    semplan.Mission.load(Path(__file__).with_name("first.yaml")),
    seeds=int(sys.argv[1]) if len(sys.argv) > 1 else 200,
    grid={"robot_types.rover.sensors[0].sigma": [0.1, 0.4], "robot_types.rover.sensors[0].range": [1.5, 3]},
    journal="sensors.jsonl",
    cluster=sys.argv[2] if len(sys.argv) > 2 else None,
)
print(results)
results.save_summary("sensors.csv")
