//! A cached DAG: node keys, scheduler, executors and run records.
