// The ICU model, as in models/src/icu.rs.

calculator("icu", {
  groups: ({ parameters, population }) => {
    /** @type {(owner: number[], scale: number, most: number) => Field[]} */
    const decades = (owner, scale, most) =>
      owner.map((_, key) => ({ label: key < 8 ? `${10 * key}-${10 * key + 9}` : "80+", owner, key, scale, most }));
    return [
      ["Infections a week per 100,000, by age", decades(parameters.incidence, 1, 1e5)],
      ["Immunised, %", decades(population.immunised, 100, 100)],
      [
        "Protection and capacity",
        [
          { label: "Breakthrough, %", owner: parameters, key: "breakthrough", scale: 100, most: 100 },
          { label: "Effectiveness, %", owner: parameters, key: "effectiveness", scale: 100, most: 100 },
          { label: "Capacity a week", owner: parameters, key: "capacity", scale: 1, most: 1e5 },
        ],
      ],
    ];
  },
  fault: ({ parameters: { breakthrough, effectiveness } }) =>
    breakthrough > 0 && effectiveness + breakthrough >= 1 - 1e-12
      ? ""
      : "Breakthrough must be above 0, and add up with effectiveness to at least 100%.",
  header: ["Per 100,000 a week", "Result"],
  rows: ({ parameters: { risk, breakthrough, effectiveness, capacity, incidence }, population: { people, immunised } }) => {
    /** @type {(at: (decade: number) => number) => number} */
    const admissions = (at) => {
      let [sum, everyone] = [0, 0];
      for (let i = 0; i < people.length; i++) {
        const share = (immunised[i] * breakthrough) / (immunised[i] * breakthrough + 1 - immunised[i]);
        sum += people[i] * at(i) * risk[i] * (1 - share + (share * (1 - effectiveness)) / breakthrough);
        everyone += people[i];
      }
      return sum / everyone;
    };
    const set = admissions((i) => incidence[i]);
    return [
      ["Admissions at this incidence", set],
      ["Times this incidence that reaches capacity", capacity / set],
      ["Even incidence that reaches capacity", capacity / admissions(() => 1)],
    ];
  },
});
