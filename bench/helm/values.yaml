namespace: team-0
image: example.com/etl:2.3
sparkVersion: 4.0.4
quota:
  requests.cpu: '1000000'
  requests.memory: 4000Ti
  requests.storage: 4000Ti
# By name, each with the props of bench/apps/jobs.ts.
jobs: {}
