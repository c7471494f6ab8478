//! Which nodes share a job.

/// Shares `items` among the fewest jobs whose mean load is within `capacity`. The longest goes
/// first, each to the lightest job, so that the jobs end at about the same time.
pub(super) fn pack<T>(
    mut items: Vec<T>,
    seconds: fn(&T) -> f64,
    capacity: f64,
    cpus: usize,
) -> Vec<Vec<T>> {
    // A node that outlasts a job's share still takes only one CPU.
    let load = |item: &T| seconds(item).min(capacity);
    let total: f64 = items.iter().map(load).sum();
    let most = items.len().div_ceil(cpus);
    let count = match capacity > 0.0 {
        true => ((total / (capacity * cpus as f64)).ceil() as usize).max(1),
        false => most,
    };
    let mut jobs: Vec<(f64, Vec<T>)> = (0..count.min(most)).map(|_| (0.0, Vec::new())).collect();
    items.sort_by(|a, b| seconds(b).total_cmp(&seconds(a)));
    for item in items {
        let lightest = (jobs.iter_mut())
            .min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.len().cmp(&b.1.len())))
            .expect("there is a job if there is an item");
        lightest.0 += load(&item);
        lightest.1.push(item);
    }
    jobs.into_iter().map(|(_, items)| items).collect()
}

#[cfg(test)]
mod tests {
    fn pack(seconds: &[f64], capacity: f64, cpus: usize) -> Vec<Vec<f64>> {
        super::pack(seconds.to_vec(), |&seconds| seconds, capacity, cpus)
    }

    #[test]
    fn small_nodes_share_evenly_filled_jobs() {
        let sizes: Vec<_> = pack(&[1.0; 250], 60.0, 2).iter().map(Vec::len).collect();
        assert_eq!(sizes, [84, 83, 83]);
    }

    #[test]
    fn a_long_node_has_a_cpu_to_itself() {
        assert_eq!(
            pack(&[5.0, 900.0, 5.0, 800.0], 60.0, 1),
            [vec![900.0], vec![800.0], vec![5.0, 5.0]]
        );
        assert_eq!(pack(&[900.0; 4], 60.0, 4), [[900.0; 4]]);
    }

    #[test]
    fn no_capacity_gives_each_node_a_job_and_no_nodes_give_none() {
        assert_eq!(pack(&[1.0, 2.0], 0.0, 1), [[2.0], [1.0]]);
        assert_eq!(pack(&[0.0, 0.0], 60.0, 1), [[0.0, 0.0]]);
        assert!(pack(&[], 60.0, 1).is_empty());
    }
}
