# Checked after the layers are merged. Each `description` completes the message "expected …".
$schema: https://json-schema.org/draft/2020-12/schema
$defs:
  positive: &positive {type: number, minimum: 1.0e-100, maximum: 1.0e+100, description: a positive number}
  moderate: &moderate {type: number, minimum: 1.0e-30, maximum: 1000, description: a number from 1e-30 to 1000}
  optional: &optional {<<: *positive, type: [number, "null"]}
  seed: &seed {type: integer, minimum: 0, maximum: 4294967295, description: "a whole number from 0 to 4,294,967,295"}
  list: &list {type: array, minItems: 1, maxItems: 1000, uniqueItems: true, description: "a list of 1 to 1,000 different values"}
  steps: &steps
    <<: *list
    items: {type: integer, minimum: 1, maximum: 1000000000000, description: a whole number of steps from 1 to 1e12}
  orders: &orders
    <<: *list
    items: {type: integer, minimum: 2, maximum: 10, multipleOf: 2, description: an even order from 2 to 10}
  trials: &trials {type: integer, minimum: 1, maximum: 100000, description: "a whole number from 1 to 100,000"}
  size: &size
    dimension: {type: integer, minimum: 2, maximum: 512, description: a whole number from 2 to 512}
    rank: {type: integer, minimum: 1, description: a whole number from 1 on}
  generic: &generic
    <<: *list
    description: "a list of different sizes, such as [{dimension: 4, rank: 2}]"
    items: {type: object, additionalProperties: false, required: [dimension, rank], properties: *size}
  span: &span
    type: object
    description: "{from: …, to: …, points: …}"
    additionalProperties: false
    required: [from, to, points]
    properties:
      from: *moderate
      to: *moderate
      points: {type: integer, minimum: 2, maximum: 1000, description: "a whole number from 2 to 1,000"}
  section: &section {type: [object, "null"], additionalProperties: false}
  suzuki: &suzuki
    <<: *section
    required: [time, steps, orders, coupling, generic, trials]
    properties: {time: *moderate, steps: *steps, orders: *orders, coupling: *moderate, generic: *generic, trials: *trials}
  name: &name
    pattern: '^(?!.*\.html$)\w[\w.+-]{0,99}\Z'
    description: a name of letters, digits and _ . + - that does not end in .html (free text belongs in a study's title)
  text: &text {type: string, minLength: 1, description: text}
  texts: &texts {type: [array, "null"], minItems: 1, items: *text, description: "a list, such as [a, b]"}
  rows: &rows {type: array, items: *text, description: a list of numbers}
  operator: &operator
    type: [string, array, object, "null"]
    items: *rows
    additionalProperties: *text
    description: a file, a sum, labels with their coefficients, or a matrix as a list of rows
  probability: &probability {type: [number, "null"], minimum: 0, maximum: 1, description: a probability from 0 to 1}
  times: &times {<<: *positive, type: [number, array, "null"], items: *positive, description: "a time, or a list with one for each qubit"}
  number: &number {type: number, description: a finite number}

type: object
additionalProperties: false
required: [format_version, seed, precision, projective, kick, control, compact, udd, randomized, comparison, beyond, search, studies]
properties:
  format_version: {type: integer, const: 1, description: "1, the newest that this release reads"}
  seed: *seed
  precision:
    type: [string, integer]
    pattern: ^(auto|double)\Z
    minimum: 53
    maximum: 8192
    description: auto, double, or a number of bits from 53 to 8,192
  projective: *suzuki
  kick: *suzuki
  control:
    <<: *section
    required: [time, steps, amplitudes, coupling, generic]
    properties:
      time: *moderate
      steps: *steps
      amplitudes: {<<: *list, items: {type: number, minimum: 0, maximum: 100, description: a number from 0 to 100}}
      coupling: *moderate
      generic: *generic
  compact:
    <<: *section
    required: [time, steps, coupling, generic]
    properties: {time: *moderate, steps: *steps, coupling: *moderate, generic: *generic}
  udd:
    <<: *section
    required: [beta, coupling, orders, lengths, generic]
    properties:
      beta: *moderate
      coupling: *moderate
      orders: {<<: *list, items: {type: integer, minimum: 1, maximum: 10, description: a whole number from 1 to 10}}
      lengths: *span
      generic: *generic
  randomized:
    <<: *section
    required: [beta, coupling, length, orders, couplings, lengths, generic, trials]
    properties:
      beta: *moderate
      coupling: *moderate
      length: *moderate
      orders: *orders
      couplings: *span
      lengths: *span
      generic: *generic
      trials: *trials
  comparison:
    <<: *section
    required: [dimension, rank, time, operations]
    properties:
      <<: *size
      time: *moderate
      operations: {type: integer, minimum: 10, maximum: 1000000000, description: a whole number from 10 to 1e9}
  beyond:
    <<: *section
    required: [first_seed, systems, tolerances]
    properties:
      first_seed: {<<: *seed, minimum: 1000, description: "a whole number from 1000 on, as searches train on the seeds below"}
      systems: *trials
      tolerances: {<<: *list, items: {type: number, minimum: 1.0e-12, maximum: 1, description: a number from 1e-12 to 1}}
  search:
    <<: *section
    properties:
      repeat: {type: [string, array, "null"], pattern: ^all\Z, items: *text, description: all or a list of names}
      new:
        type: [object, "null"]
        propertyNames: *name
        additionalProperties:
          type: [object, "null"]
          additionalProperties: *number
          properties:
            mode: *text
            structure: *text
            tuning: {type: object, additionalProperties: *number}
  studies:
    type: [object, "null"]
    propertyNames: *name
    additionalProperties:
      <<: *section
      required: [hamiltonian, time]
      properties:
        title: {<<: *text, type: [string, "null"], maxLength: 300, description: text of up to 300 characters}
        hamiltonian:
          type: [string, array, object]
          description: "a file, a sum, labels with their coefficients, a matrix as a list of rows, or {model: …}"
          items: *rows
          properties: {model: *text}
          additionalProperties: *number
        projector: *operator
        reflection: *operator
        states: *texts
        vectors: {type: [array, "null"], items: *rows, description: a list of vectors}
        stabilizers: *texts
        constraints: {<<: *texts, type: [string, array, "null"], description: "a condition such as x0 + x1 <= 1, or a list"}
        time: *positive
        tolerance: *optional
        steps: {<<: *steps, type: [array, "null"], description: "a list of 1 to 1,000 different step counts"}
        mode: {<<: *text, type: [string, "null"], description: the name of a mode}
        metric: {<<: *text, type: [string, "null"], description: the name of a metric}
        observable: *operator
        jumps:
          type: [array, "null"]
          maxItems: 1000
          description: "a list, such as [{operator: Z0, rate: 0.01}]"
          items:
            type: object
            description: "{operator: …, rate: …}"
            additionalProperties: false
            required: [operator, rate]
            properties:
              operator: {<<: *operator, type: [string, array, object]}
              rate: {type: number, minimum: 0, maximum: 1.0e+100, description: a rate from 0 on}
        T1: *times
        T2: *times
        pulse_error: *probability
        measurement_error: *probability
        calibration: {type: [number, "null"], minimum: 0, maximum: 0.5, description: a fraction from 0 to 0.5}
        extrapolate: {type: [boolean, "null"], description: true or false}
        overhead: {type: [number, "null"], minimum: 1, maximum: 1000000, description: a number from 1 to 1e6}
        backward: {type: [boolean, "null"], description: true or false}
        max_failure: *optional
        over_rotation: {type: [number, "null"], minimum: -1, maximum: 1, description: a number from -1 to 1}
        width: {type: [number, "null"], minimum: 0, description: a number from 0 on}
        state: {type: [string, array, "null"], items: *text, description: "worst, random, a basis state or a vector"}
        sequences: *texts
        custom:
          type: [object, "null"]
          additionalProperties: {type: [array, string, "null"], items: *text, description: a list of durations or a file}
        grid: *optional
        time_unit: {enum: [dt, ns, us, ms, s, null]}
        sweep:
          type: [object, "null"]
          properties:
            seed:
              type: [array, object, "null"]
              description: "a list of different seeds, or {from: …, to: …}"
              items: *seed
              <<: &range
                uniqueItems: true
                additionalProperties: false
                required: [from, to]
                properties: {from: *seed, to: *seed}
          additionalProperties:
            <<: *range
            type: [array, object, "null"]
            description: "a list of different numbers, or {from: …, to: …}"
            items: *number
