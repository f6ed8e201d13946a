apiVersion: v2
name: jobs
description: The jobs of the benchmark, as a platform team would template them
version: 1.0.0
