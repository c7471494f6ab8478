// The wave model, as in models/src/wave.

const WAVE_AGES = ["0-39", "40-49", "50-59", "60-69", "70-79", "80+"];

calculator("wave", {
  groups: (one) => {
    /** @type {(key: string) => Field[]} */
    const byAge = (key) => WAVE_AGES.map((label, i) => ({ label, owner: one.ages[i], key, scale: 100, most: 100 }));
    return [
      ["Coverage, %", byAge("coverage")],
      ["Ever infected, %", byAge("infected")],
      [
        "Natural immunity",
        [
          { label: "Kept by, %", owner: one, key: "immune_after_infection", scale: 100, most: 100 },
          { label: "Efficacy, %", owner: one, key: "natural_efficacy", scale: 100, most: 100 },
        ],
      ],
    ];
  },
  header: ["Ages", "Unprotected equivalent", "Hospitalisations", "Intensive care", "Deaths", "% of intensive care", "% of deaths"],
  rows: ({ ages, immune_after_infection, natural_efficacy, vaccine_efficacies }) => {
    /** @type {number[][]} */
    const tallies = WAVE_AGES.map((_, group) => {
      const { people, infected, coverage, mix, risks } = ages[group];
      /** @type {(floor: number) => number} */
      const left = (floor) => {
        let vaccinated = 0;
        for (let i = 0; i < mix.length; i++) vaccinated += mix[i] * (1 - Math.max(vaccine_efficacies[i], floor));
        return coverage * vaccinated + (1 - coverage) * (1 - floor);
      };
      const natural = immune_after_infection * infected;
      const unprotected = people * ((1 - natural) * left(0) + natural * left(natural_efficacy));
      return [1, ...risks].map((risk) => risk * unprotected);
    });
    const all = tallies[0].map((_, column) => tallies.reduce((sum, tally) => sum + tally[column], 0));
    return [...tallies, all].map((tally, i) => [WAVE_AGES[i] ?? "All", ...tally, (100 * tally[2]) / all[2], (100 * tally[3]) / all[3]]);
  },
});
