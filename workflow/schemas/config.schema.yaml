# Checked after the layers are merged. Each `description` completes the message "expected …".
$schema: https://json-schema.org/draft/2020-12/schema
$defs:
  moderate: &moderate {type: number, minimum: 1.0e-30, maximum: 1000, description: a number from 1e-30 to 1000}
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
  fewest:
    <<: *section
    required: [max_reflections, primes]
    properties:
      max_reflections: {type: integer, minimum: 0, maximum: 10, description: a whole number from 0 to 10}
      primes: {<<: *list, items: {type: integer, minimum: 1000000, maximum: 2147483647, description: "a prime from 1,000,000 to 2,147,483,647"}}
  studies:  # the keys of each are declared in zeno_lib/pipeline/study_keys.py
    type: [object, "null"]
    propertyNames: *name
