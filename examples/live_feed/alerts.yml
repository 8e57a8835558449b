# Prometheus alert rules for valc nodes. List this file under `rule_files`, and scrape the nodes
# in a job named `valc`. docs/deployment.md describes the metrics.
groups:
  - name: valc
    rules:
      - alert: ValcNodeDown
        expr: up{job="valc"} == 0
        for: 1m
        labels: { severity: critical }
        annotations: { summary: The node does not answer. }

      - alert: ValcNoQuorum
        expr: valc_connected_stake < valc_quorum_stake
        for: 1m
        labels: { severity: critical }
        annotations: { summary: The node reaches too few others to decide. }

      - alert: ValcFeedStalled
        expr: valc_decision_age_milliseconds > 10 * valc_period_milliseconds + 10000 and valc_period_milliseconds > 0
        for: 1m
        labels: { severity: critical }
        annotations: { summary: The live cluster has stopped deciding. }

      - alert: ValcLinesStalled
        expr: valc_proposed_instance > valc_decided_instance and changes(valc_decided_instance[2m]) == 0
        for: 1m
        labels: { severity: critical }
        annotations: { summary: An instance has input and stays undecided. }

      - alert: ValcSourceStale
        expr: valc_value_age_milliseconds > valc_max_age_milliseconds and valc_max_age_milliseconds > 0
        for: 1m
        labels: { severity: critical }
        annotations: { summary: The node has no fresh value and proposes nothing. }

      - alert: ValcPeerMissing
        expr: valc_connected_peers < valc_members - 1
        for: 5m
        labels: { severity: warning }
        annotations: { summary: The node has no link to some member. }

      - alert: ValcPeerFaulty
        expr: increase(valc_peer_offences_total[10m]) > 0
        labels: { severity: warning }
        annotations: { summary: A member sent what no correct node could. }

      - alert: ValcBadInput
        expr: increase(valc_bad_lines_total[5m]) > 0 or increase(valc_bad_keys_total[5m]) > 0
        for: 10m
        labels: { severity: warning }
        annotations: { summary: The source keeps sending what the node refuses. }

      - alert: ValcUnattested
        expr: increase(valc_unattested_total[5m]) > 0
        for: 10m
        labels: { severity: warning }
        annotations: { summary: Decisions keep going out with too few signatures. }

      - alert: ValcHandoverPending
        expr: valc_handover_instance > 0
        labels: { severity: info }
        annotations: { summary: The node will stop at a handover. Its successor must be ready. }
