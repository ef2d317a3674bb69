global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: fgaindex-indexer
    static_configs:
      - targets: ["indexer:9480"]
  - job_name: fgaindex-queryapi
    static_configs:
      - targets: ["queryapi:9481"]
