use super::*;

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-9, "{found} is not {expected}");
}

/// Worked on paper. Of the 1,000 young, half were infected, so 420 are naturally immune; 600 are
/// vaccinated, 150 with the weaker vaccine and 450 with the stronger.
///
/// | who | people | left unprotected |
/// |---|---|---|
/// | nothing | 400 × 0.58 = 232 | 232 |
/// | natural alone | 168 | × 0.2 = 33.6 |
/// | weaker alone, and with natural | 87 and 63 | × 0.4 = 34.8, × 0.2 = 12.6 |
/// | stronger alone, and with natural | 261 and 189 | × 0.1 = 26.1, × 0.1 = 18.9 |
///
/// That is 358. The 200 old were never infected and all have the stronger vaccine: 20.
#[test]
fn a_case_worked_on_paper() {
    let case = Case {
        immune_after_infection: 0.84,
        natural_efficacy: 0.8,
        vaccine_efficacies: vec![0.6, 0.9],
        ages: vec![
            Ages {
                people: 1000.0,
                infected: 0.5,
                coverage: 0.6,
                mix: vec![0.25, 0.75],
                risks: [0.1, 0.02, 0.01],
            },
            Ages {
                people: 200.0,
                infected: 0.0,
                coverage: 1.0,
                mix: vec![0.0, 1.0],
                risks: [0.5, 0.1, 0.2],
            },
        ],
    };
    let tallies = case.tallies();
    let young = tallies[0]
        .measures(&Tally::sum(&tallies))
        .map(|(_, value)| value);
    let expected = [
        1000.0,
        0.6,
        232.0,
        348.0,
        168.0,
        252.0,
        358.0,
        35.8,
        7.16,
        3.58,
        3580.0,
        716.0,
        358.0,
        7.16 / 9.16,
        3.58 / 7.58,
    ];
    young
        .into_iter()
        .zip(expected)
        .for_each(|(found, expected)| assert_near(found, expected));
    assert_near(Tally::sum(&tallies).unprotected_equivalent, 378.0);
}

#[test]
fn a_table_moves_by_the_share_of_the_uninfected_infected_since() {
    assert_near(move_infected(0.1, 0.2, 0.4), 0.325);
    assert_near(move_infected(0.1, 0.2, 0.2), 0.1);
}
