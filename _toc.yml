format: jb-book
root: chapters/intro
parts:
  - caption: Overview
    chapters:
      - file: chapters/get_started
      - file: chapters/scoreboard
  - caption: Primers
    chapters:
      - file: chapters/methods/losses
      - file: chapters/methods/volatility
      - file: chapters/methods/tails
      - file: chapters/methods/backtesting
      - file: chapters/methods/dependence
      - file: chapters/methods/bonds_options_stress
  - caption: Replications
    chapters:
      - file: chapters/bee_miorelli
        title: Bee and Miorelli
      - file: chapters/jimenez_martin
        title: Jiménez-Martín et al.
      - file: chapters/marinelli
        title: Marinelli et al.
      - file: chapters/ozturk
        title: Ozturk
      - file: chapters/giassias
        title: Giassias
      - file: chapters/patton_ziegel_chen
        title: Patton et al.
      - file: chapters/findings
      - file: chapters/race
      - file: chapters/ten_days
  - caption: Use and teach
    chapters:
      - file: chapters/your_data
      - file: chapters/methods/own_study
      - file: chapters/methods/own_model
      - file: chapters/syllabus
  - caption: Reference
    chapters:
      - file: chapters/methods/tests_and_criteria
      - file: chapters/glossary
      - file: chapters/errata
      - file: chapters/library
      - file: chapters/bibliography
