# The 12- and 24-month follow-up visits of MarkVCID.
# Its manual has no section numbers, so a `source` gives lines (L) of the manual's text. `assumed` marks a choice where that is silent.
study: markvcid
title: MarkVCID
source: Follow-up Completion Guidelines, version 7.0
timezone: America/New_York
assumed:
  - The manual names no time zone and no sites. Any site is taken.
  - Each form's date of collection is its row's date. "Unknown" is dont_know, and "not done" is a missing answer.
  - Where the manual prints no range, only a value that cannot be, such as a negative count, is refused.

parameters:
  retest_window:
    value: 14 days
    label: The OCTA retest is done within this long of the initial scan
    source: Guidelines L1389
  lab_age:
    value: 3 months
    label: Laboratory results may be this old
    source: Guidelines L997

# Enrolment is dated the baseline visit.
attributes:
  octa_status:
    label: Place in the OCTA eye scan protocol
    source: Guidelines L1219
    choices: {none: Not offered, new: Joining it now, continuing: Has taken part before}
    default: none
  test_retest: {type: yes_no, default: no, label: In the OCTA test-retest protocol, source: Guidelines L1325}

visits:
  12m:
    label: 12-month visit
    source: Guidelines L70
    assumed: Months 11 to 17 are read as completed months, so no day falls between the two windows.
    target: enrolment + 12 months
    opens: enrolment + 11 months
    closes: enrolment + 18 months - 1 day
    forms: &owed
      - demographics
      - medical_history
      - family_history
      - physical_measures
      - neuro_exam
      - cognitive_diagnosis
      - forms: [moca]
        when: not latest("blind_moca", visit)
      - forms: [blind_moca]
        when: latest("blind_moca", visit)
        assumed: A visit that has a Blind MoCA owes it in place of the MoCA.
      - neuropsych
      - cdr
      - gds
      - labs
      - csf
      - plasma
      - serum
      - ppp
      - disposition
      - sppb
      - imaging
      - forms: [octa_screening]
        when: octa_status == "new" and all(copy.visit == visit for copy in forms("octa_screening"))
        source: Guidelines L1219
      - forms: [octa_scan]
        when: octa and not any(copy.visit.position > visit.position for copy in forms("octa_screening"))
        source: Guidelines L1260
      - forms: [octa_same_day]
        when: latest("octa_scan", visit).retested_same_day
        source: Guidelines L1322
  24m:
    label: 24-month visit
    source: Guidelines L70
    assumed: Months "18 to 25+" are read as a window with no end.
    target: enrolment + 24 months
    opens: enrolment + 18 months
    closes: never
    forms: *owed

tables:
  causes:
    label: The further diagnoses that the form cognitive_diagnosis lists
    source: Guidelines L592-660
    columns: [code, name]
    rows:
      - [multiple_system_atrophy, 7. Multiple system atrophy]
      - [ftld, 8. Frontotemporal lobar degeneration]
      - [essential_tremor, 9. Essential tremor]
      - [down_syndrome, 10. Down syndrome]
      - [huntingtons, 11. Huntington's disease]
      - [prion_disease, 12. Prion disease]
      - [hydrocephalus, 13. Hydrocephalus]
      - [epilepsy, 14. Epilepsy]
      - [cns_neoplasm, 15. Tumor of the central nervous system]
      - [hiv, 16. HIV]
      - [bipolar, 17. Bipolar disorder]
      - [psychosis, 18. Schizophrenia or another psychosis]
      - [anxiety, 19. Anxiety disorder]
      - [delirium, 20. Delirium]
      - [ptsd, 21. Post-traumatic stress disorder]
      - [other_psychiatric, 22. Another psychiatric illness]
      - [other_condition, "23a. Impairment from another neurological, genetic or infectious cause"]
      - [other_substance, 23b. Impairment from a substance other than alcohol]
      - [systemic_illness, 23c. Impairment from a systemic or medical illness]
      - [medications, 23d. Impairment from medication]
      - [impairment_nos, 23e. Impairment not otherwise specified]

# A part that several forms share is written once, with an &anchor, and reused as *anchor.
forms:
  demographics:
    label: Demographics
    source: Guidelines L72-106
    assumed: Any form that names no visit belongs to 24m from the first day of that window, and before it to 12m.
    default_visit: &by_its_day visit_on(date)
    fields:
      sex: {label: Sex, choices: [male, female]}
      marital_status:
        label: Marital status now
        choices:
          married: Married
          never_married: Never married, or annulled
          widowed: Widowed
          partnered: Living with a partner
          divorced: Divorced
          separated: Separated
      living_situation:
        label: Whom they live with
        choices:
          alone: Nobody
          partner: A spouse or partner
          relative_or_friend: One relative, friend or roommate
          caregiver: A caregiver who is none of those
          private_group: Several people, in a private home
          group_home: Others in assisted living, a nursing home or the like
      independence:
        label: What they are able to do, whether or not they do it
        choices:
          independent: Can live on their own
          complex_help: Needs help with bills, shopping, driving or cooking
          basic_help: Needs help with eating, dressing or washing
          dependent: Depends wholly on others
      zip_prefix: {type: text, label: First three digits of the home ZIP code}

  medical_history:
    label: Medical history since the last visit
    source: Guidelines L114-184
    assumed: The manual's contents list neurological, medical and psychiatric conditions too. Those pages were not at hand.
    default_visit: *by_its_day
    fields:
      last_visit_date: {type: date, label: Day of the last study visit}
      smoked: {type: yes_no, label: Has smoked cigarettes since then}
      packs_per_day:
        label: Packs on an average day
        ask_if: smoked == yes
        choices:
          under_half: Under half a pack
          half_to_1: From half a pack to under 1
          1_to_1_half: From 1 to under 1.5
          1_half_to_2: From 1.5 to under 2
          2_or_more: 2 or more
      quit_age: {type: integer, min: 8, max: 110, label: Age on quitting (blank if they still smoke), ask_if: smoked == yes}
      new_cardiovascular: {type: yes_no, label: Any new cardiovascular diagnosis}
      heart_attack:
        type: yes_no
        label: Heart attack or cardiac arrest
        missing: &not_assessed {not_assessed: Not assessed}
        ask_if: new_cardiovascular != no
      several_heart_attacks: {type: yes_no, label: Two or more heart attacks, ask_if: heart_attack == yes}
      heart_attack_age: {type: integer, min: 0, label: Age at the latest one, ask_if: heart_attack == yes}
      cardiovascular:
        label: Other new cardiovascular diagnoses and procedures
        type: yes_no
        missing: *not_assessed
        ask_if: new_cardiovascular != no
        items:
          atrial_fibrillation: Atrial fibrillation
          angioplasty: Angioplasty, endarterectomy or a stent
          bypass: Heart bypass
          pacemaker: Pacemaker or defibrillator
          heart_failure: Congestive heart failure
          angina: Angina
          heart_valve: Heart valve replaced or repaired
      other_cardiovascular_<n>_entry:
        repeat: {n: 1..3}
        label: Unlisted cardiovascular disease <n>
        ask_if: new_cardiovascular != no
        items:
          other_cardiovascular_<n>: {type: yes_no, missing: *not_assessed, label: Unlisted disease <n> diagnosed}
          other_cardiovascular_<n>_name: {type: text, label: Name of unlisted disease <n>}
      new_stroke: {type: yes_no, label: "Any new stroke or acute vascular event with symptoms, as reported"}
      stroke_<n>:
        repeat: {n: 1..5}
        label: Stroke or vascular event <n>
        ask_if: new_stroke != no
        items:
          stroke_<n>_age: {type: integer, min: 0, label: Age at event <n>}
          stroke_<n>_type:
            label: Kind of event <n>
            choices: {ischemic: Ischemic, hemorrhagic: Hemorrhagic, unknown_type: Stroke of unknown kind, tia: Clearly ischemic TIA}
          stroke_<n>_decline: {type: yes_no, label: "Lasting cognitive decline at event <n>, or within 6 months of it"}

  family_history:
    label: Family history
    source: Guidelines L192-223
    default_visit: *by_its_day
    fields:
      new_information: {type: yes_no, label: Anything new since the last visit (put a mistake right on the earlier form)}
      family_stroke: {type: yes_no, label: "Stroke or ischemic TIA in a parent, full sibling or child"}
      stroke_details:
        label: Stroke in the family
        type: yes_no
        ask_if: family_stroke == yes
        items:
          stroke_before_55: Any began before age 55
          stroke_dominant: In every known generation on one side (autosomal dominant)
      family_impairment: {type: yes_no, label: "Cognitive impairment or dementia in a parent, full sibling or child"}
      impairment_details:
        label: Cognitive impairment in the family
        type: yes_no
        ask_if: family_impairment == yes
        items:
          autopsy_alzheimers: An autopsy confirmed Alzheimer's disease
          autopsy_other_dementia: An autopsy confirmed another dementia
          impairment_before_65: Any began before age 65
          impairment_dominant: In every known generation on one side (autosomal dominant)
      known_mutation: {type: yes_no, label: A mutation is known, ask_if: stroke_dominant == yes or impairment_dominant == yes}
      mutation_details:
        label: The main mutation
        ask_if: known_mutation == yes
        items:
          gene: {label: Gene, choices: {psen1: PSEN1, app: APP, psen2: PSEN2, cadasil: CADASIL, other: Other}}
          other_gene: {type: text, label: Which other gene, ask_if: gene == "other"}
          mutation: {type: text, label: Which mutation}
          carries_mutation: {type: yes_no, label: The participant carries it}

  physical_measures:
    label: Physical measures
    source: Guidelines L231-247
    assumed: The page after the question on vision was not at hand.
    default_visit: *by_its_day
    fields:
      administration: &administration
        label: Whether it was done
        items:
          administered: {type: yes_no, label: "Done, wholly or in part"}
          not_done_reason:
            label: Main reason why not
            ask_if: administered == no
            choices: {physical: Physical, cognitive: Cognitive or behavioral, refusal: They declined, other: Other}
          not_done_other: {type: text, label: Which other reason, ask_if: not_done_reason == "other"}
      blood_pressure:
        label: Three blood pressures in a row, seated and at rest (mmHg)
        type: number
        min: 1
        ask_if: administered != no
        items:
          systolic_1: First systolic
          diastolic_1: First diastolic
          systolic_2: Second systolic
          diastolic_2: Second diastolic
          systolic_3: Third systolic
          diastolic_3: Third diastolic
      body:
        label: Other measures
        ask_if: administered != no
        items:
          pulse: {type: integer, min: 1, label: Pulse (beats a minute)}
          height: {type: number, min: 1, label: Height}
          height_unit: {choices: [cm, in], label: Unit of height}
          weight: {type: number, min: 1, label: Weight}
          weight_unit: {choices: [kg, lb], label: Unit of weight}
          vision_normal: {type: yes_no, label: "Sees well enough for daily life, with lenses if worn"}
    scores:
      systolic_mean:
        label: Mean systolic pressure
        source: Guidelines L238
        assumed: One reading is enough.
        value: mean(numbers([systolic_1, systolic_2, systolic_3]))
      diastolic_mean:
        label: Mean diastolic pressure
        source: Guidelines L238
        assumed: One reading is enough.
        value: mean(numbers([diastolic_1, diastolic_2, diastolic_3]))

  sppb:
    label: Short Physical Performance Battery
    source: Guidelines L37
    assumed: Its page was not at hand, so it has no fields. A copy records that it was done.
    default_visit: *by_its_day

  neuro_exam:
    label: Neurological exam
    source: Guidelines L255-351
    default_visit: *by_its_day
    fields:
      administration: *administration
      parkinsonian_signs: {type: yes_no, label: Any parkinsonian sign, ask_if: administered != no}
      parkinsonian:
        label: Parkinsonian signs, to any degree
        type: yes_no
        missing: *not_assessed
        ask_if: administered != no and parkinsonian_signs != no
        items:
          left_tremor: Left arm trembles at rest
          left_slowing: Fine movements are slow on the left
          left_rigidity: Left arm is rigid (not cogwheeling or paratonia)
          right_tremor: Right arm trembles at rest
          right_slowing: Fine movements are slow on the right
          right_rigidity: Right arm is rigid (not cogwheeling or paratonia)
          bradykinesia: Bradykinesia
          parkinsonian_gait: Parkinsonian gait
          postural_instability: Unsteady on the pull test
      cerebrovascular_signs: {type: yes_no, label: Any sign best explained by cerebrovascular disease, ask_if: administered != no}
      cerebrovascular:
        label: Cerebrovascular signs, by side of the body
        type: yes_no
        missing: *not_assessed
        ask_if: administered != no and cerebrovascular_signs != no
        items:
          cortical_deficit: Aphasia, apraxia, neglect or another cortical deficit
          left_weakness: Weakness on the left
          left_reflexes: Abnormal reflexes on the left
          left_field_loss: Visual field lost on the left, of cortical origin
          left_sensory_loss: Sensation lost on the left, from the brain or brain stem
          right_weakness: Weakness on the right
          right_reflexes: Abnormal reflexes on the right
          right_field_loss: Visual field lost on the right, of cortical origin
          right_sensory_loss: Sensation lost on the right, from the brain or brain stem
      other_findings:
        label: Other findings
        type: yes_no
        missing: *not_assessed
        ask_if: administered != no
        items:
          involuntary_affect: Crying or laughing that is involuntary or out of proportion
          magnetic_gait: Magnetic gait
          cortical_visual_problem: Signs of posterior cortical atrophy, or apraxia of gaze
          psp_or_cbs: Signs of progressive supranuclear palsy, corticobasal syndrome or the like
          als_signs: Signs of ALS

  cognitive_diagnosis:
    label: Cognitive diagnosis
    source: Guidelines L359-660
    default_visit: *by_its_day
    fields:
      syndrome:
        label: Syndrome
        choices: {normal: Normal cognition, impaired_not_mci: Impaired but short of MCI, mci: MCI, dementia: Dementia}
      onset_age: {type: integer, min: 0, label: Age when it began}
      alzheimers: {type: yes_no, label: 1. Alzheimer's disease}
      # Never skipped: with normal cognition and a biomarker or mutation, it is absent and non-contributing (L442).
      alzheimers_role: {label: Its part in the impairment, choices: &role [primary, contributing, non_contributing]}
      lewy_body: {type: yes_no, label: 2. Lewy body disease}
      lewy_body_role: {label: Its part in the impairment, choices: *role, ask_if: lewy_body == yes}
      parkinsons: {type: yes_no, label: 2a. Parkinson's disease, ask_if: lewy_body == yes}
      vascular_injury: {type: yes_no, label: "3. Vascular brain injury, seen clinically or on imaging"}
      vascular_injury_role: {label: Its part in the impairment, choices: *role, ask_if: vascular_injury == yes}
      fazekas:
        label: Fazekas grades
        type: integer
        min: 0
        max: 3
        items:
          fazekas_periventricular: 3a. Extent round the ventricles
          fazekas_deep: 3b. Extent in deep white matter
          fazekas_count: 3c. Deep lesions (0 none, 1 up to four, 2 up to nine, 3 more)
      brain_trauma: {type: yes_no, label: 4. Traumatic brain injury}
      brain_trauma_role: {label: Its part in the impairment, choices: *role, ask_if: brain_trauma == yes}
      cte_symptoms: {type: yes_no, label: 4a. Symptoms fit chronic traumatic encephalopathy, ask_if: brain_trauma == yes}
      depression: {type: yes_no, label: "5. Active depression, even if well treated"}
      depression_role: {label: Its part in the impairment, choices: *role, ask_if: depression == yes}
      depression_treated: {type: yes_no, label: 5a. Treated by medication or counseling, ask_if: depression == yes}
      alcohol: {type: yes_no, label: 6. Impairment from alcohol abuse}
      alcohol_role: {label: Its part in the impairment, choices: *role, ask_if: alcohol == yes}
      alcohol_current: {type: yes_no, label: 6a. The abuse goes on, ask_if: alcohol == yes}
      <cause.code>_diagnosis:
        repeat: {cause: causes}
        label: <cause.name>
        items:
          <cause.code>: {type: yes_no, label: <cause.name>}
          <cause.code>_role: {label: Its part in the impairment, choices: *role, ask_if: <cause.code> == yes}
      cns_neoplasm_kind: {label: 15a. Kind of tumor, choices: [benign, malignant], ask_if: cns_neoplasm == yes}
      other_psychiatric_name: {type: text, label: 22. Which psychiatric illness, ask_if: other_psychiatric == yes}
      other_condition_name: {type: text, label: 23a. Which other cause, ask_if: other_condition == yes}
      impairment_nos_detail: {type: text, label: 23e. What is known of it, ask_if: impairment_nos == yes}

  # The MoCA, the test battery, the CDR and the GDS are given from the study's own copies. Only their scores are here.
  moca:
    label: MoCA
    source: Guidelines L668-722
    assumed: Its first page was not at hand. The opening questions are the Blind MoCA's, with video added.
    default_visit: *by_its_day
    fields:
      administration: *administration
      method: &method {label: How it was given, choices: [in_person, video, phone]}
      languages: &languages
        label: Language
        items:
          test_language: {label: Language of testing, choices: [english, spanish, other]}
          test_language_other: {type: text, label: Which other language, ask_if: test_language == "other"}
      sighted_items:
        label: Items 1 to 6
        type: integer
        min: 0
        max: 1
        missing: &why_not {95: Physical reason, 96: Cognitive or behavioral reason, 97: Another reason, 98: They declined}
        ask_if: administered != no
        items:
          item_1: Item 1
          item_2: Item 2
          item_3: Item 3
          item_4: Item 4
          item_5: Item 5
          item_6: {label: Item 6, max: 3}
      spoken_items: &spoken_items
        label: Items 7 to 22
        type: integer
        min: 0
        max: 1
        missing: *why_not
        ask_if: administered != no
        items:
          item_7: {label: Item 7 (not in the total), max: 10}
          item_8: {label: Item 8, max: 2}
          item_9: Item 9
          item_10: {label: Item 10, max: 3}
          item_11: {label: Item 11, max: 2}
          item_12: Item 12
          item_13: {label: Item 13, max: 2}
          item_14: {label: "Item 14 (if not done, go on to 17)", max: 5}
          item_15: {label: Item 15 (not in the total), max: 5}
          item_16: {label: Item 16 (not in the total), max: 5}
          item_17: Item 17
          item_18: Item 18
          item_19: Item 19
          item_20: Item 20
          item_21: Item 21
          item_22: Item 22
    values:
      spoken_total: &spoken_total >-
        sum([item_8, item_9, item_10, item_11, item_12, item_13, item_14,
        item_17, item_18, item_19, item_20, item_21, item_22])
    scores:
      moca_total:
        label: MoCA total, of 30
        source: Guidelines L668
        assumed: Nothing is added for education.
        value: sum(sighted_items) + spoken_total

  blind_moca:
    label: Blind MoCA
    source: Guidelines L730-767
    default_visit: *by_its_day
    fields:
      administration: *administration
      method: {label: How it was given, choices: [in_person, phone]}
      languages: *languages
      spoken_items: *spoken_items
    scores:
      blind_moca_total:
        label: Blind MoCA total, of 22
        source: Guidelines L738
        assumed: Nothing is added for education.
        value: *spoken_total

  neuropsych:
    label: Neuropsychological tests
    source: Guidelines L775-884
    assumed: The pages with tests 1 to 4, 10 and 11, and the meaning of the reason code 94, were not at hand.
    default_visit: *by_its_day
    fields:
      administration: *administration
      languages: *languages
      animals_not_done: {type: integer, min: 95, max: 98, label: "5. Category fluency: reason code, if not done"}
      animals:
        label: 5. Category fluency
        ask_if: administered != no and animals_not_done == none
        items:
          animals_named: {type: integer, min: 0, max: 77, label: Words named}
          animals_method: *method
      phonemic_not_done: {type: integer, min: 95, max: 98, label: "6. Phonemic fluency: reason code, if not done"}
      phonemic:
        label: 6. Phonemic fluency
        type: integer
        min: 0
        ask_if: administered != no and phonemic_not_done == none
        items:
          phonemic_correct: {label: Words right, max: 40}
          phonemic_repeated: {label: Words repeated, max: 15}
          phonemic_errors: {label: Words that break a rule, max: 15}
      trails_a_not_done: {type: integer, min: 94, max: 98, label: "7. Trail Making A: reason code, if not done"}
      trails_a:
        label: 7. Trail Making A
        type: integer
        min: 0
        ask_if: administered != no and trails_a_not_done == none
        items:
          trails_a_seconds: {label: Seconds (150 if unfinished), max: 150}
          trails_a_errors: {label: Errors of commission, max: 40}
          trails_a_lines: {label: Lines right, max: 24}
      trails_b_not_done: {type: integer, min: 94, max: 98, label: "8. Trail Making B: reason code, if not done"}
      trails_b:
        label: 8. Trail Making B
        type: integer
        min: 0
        ask_if: administered != no and trails_b_not_done == none
        items:
          trails_b_seconds: {label: Seconds (300 if unfinished), max: 300}
          trails_b_errors: {label: Errors of commission, max: 40}
          trails_b_lines: {label: Lines right, max: 24}
      mint_not_done: {type: integer, min: 94, max: 98, label: "9. MINT: reason code, if not done"}
      mint:
        label: 9. Multilingual Naming Test (MINT)
        type: integer
        min: 0
        max: 32
        ask_if: administered != no and mint_not_done == none
        items:
          mint_uncued: Right with no cue
          mint_semantic_cues: Semantic cues given
          mint_cued: Right after a semantic cue (blank if none was given)
          mint_phonemic_cues: Phonemic cues given
          mint_phonemic_correct: Right after a phonemic cue (blank if none was given)
      mint_method: {label: How the MINT was given, choices: [in_person, video]}
      oral_trails_a_not_done: {type: integer, min: 94, max: 98, label: "12. Oral Trail Making A: reason code, if not done"}
      oral_trails_a:
        label: 12. Oral Trail Making A
        type: integer
        min: 0
        ask_if: administered != no and oral_trails_a_not_done == none
        items:
          oral_trails_a_seconds: {label: Seconds (100 if unfinished), max: 100}
          oral_trails_a_errors: {label: Errors, max: 25}
          oral_trails_a_correct: {label: Number right, max: 25}
      oral_trails_method: {label: How Oral Trail Making was given, choices: [in_person, video, phone]}
      oral_trails_b_not_done: {type: integer, min: 94, max: 98, label: "13. Oral Trail Making B: reason code, if not done"}
      oral_trails_b:
        label: 13. Oral Trail Making B
        type: integer
        min: 0
        ask_if: administered != no and oral_trails_b_not_done == none
        items:
          oral_trails_b_seconds: {label: Seconds (300 if unfinished), max: 300}
          oral_trails_b_errors: {label: Errors, max: 25}
          oral_trails_b_correct: {label: Number right, max: 25}
    scores:
      mint_total:
        label: MINT total, of 32
        source: Guidelines L841, L846
        value: mint_uncued + number(mint_cued, 0)
    checks:
      - when: mint_total > 32
        source: Guidelines L846
        field: mint_cued
        refuse: with mint_uncued, makes a mint_total of {mint_total}; the test has 32 items

  cdr:
    label: Clinical Dementia Rating
    source: Guidelines L892-940
    default_visit: *by_its_day
    fields:
      administration: *administration
      method: *method
      ratings:
        label: Ratings
        type: number
        choices: [0, 0.5, 1, 2, 3]
        ask_if: administered != no
        items:
          box_1: Box 1, memory
          box_2: Box 2, orientation
          box_3: Box 3, judgment
          box_4: Box 4, community
          box_5: Box 5, home
          box_6: {label: "Box 6, self-care", choices: [0, 1, 2, 3], source: Guidelines L927}
          global_rating: Global rating, as the rater gives it
          box_9: Box 9, behavior (supplement)
          box_10: Box 10, language (supplement)
    scores:
      cdr_sum:
        label: Sum of boxes 1 to 6
        source: Guidelines L908-928
        assumed: It needs all six. The manual has no rule for the global rating, so that is entered and never computed.
        value: sum([box_1, box_2, box_3, box_4, box_5, box_6])

  gds:
    label: Geriatric Depression Scale
    source: Guidelines L948-987
    default_visit: *by_its_day
    fields:
      administration: *administration
      gds_items:
        label: Items 1 to 15
        assumed: The manual has no key. This is the scale's usual one.
        type: yes_no
        points: {yes: 1, no: 0}
        ask_if: administered != no
        items:
          item_1: {label: Item 1, points: &point_for_no {yes: 0, no: 1}}
          item_2: Item 2
          item_3: Item 3
          item_4: Item 4
          item_5: {label: Item 5, points: *point_for_no}
          item_6: Item 6
          item_7: {label: Item 7, points: *point_for_no}
          item_8: Item 8
          item_9: Item 9
          item_10: Item 10
          item_11: {label: Item 11, points: *point_for_no}
          item_12: Item 12
          item_13: {label: Item 13, points: *point_for_no}
          item_14: Item 14
          item_15: Item 15
    values:
      gds_answered: len(numbers(gds_items))
    scores:
      gds_total:
        label: GDS total, of 15
        source: Guidelines L962-987
        assumed: From 12 answers or more the points are scaled to 15 items, and a half rounds up. Fewer give no total.
        value: round_half_up(sum(numbers(gds_items)) * 15 / gds_answered, 0) if gds_answered >= 12 else none

  labs:
    label: Laboratory tests
    source: Guidelines L995-1010
    assumed: The page on genetics was not at hand.
    default_visit: *by_its_day
    fields:
      oldest_result_date:
        type: date
        label: Day of the oldest test entered here
        assumed: The paper has no test dates. This one lets the age of the results be checked.
      required_results:
        label: Required results
        source: Guidelines L999
        type: number
        min: 0
        items:
          hba1c: HbA1c (mmol/mol)
          cholesterol: Total cholesterol (mg/dL)
          hdl: HDL (mg/dL)
          ldl: LDL (mg/dL)
          triglycerides: Triglycerides (mg/dL)
          creatinine: Creatinine (mg/dL)
      optional_results:
        label: Optional results
        type: number
        min: 0
        items:
          hs_crp: High-sensitivity CRP (mg/L)
          blood_sugar: Blood sugar (mmol/L)
          homocysteine: Homocysteine (mg/dL)
      fasting:
        label: Drawn after a fast of over 8 hours (no, if nobody knows)
        source: Guidelines L998
        type: yes_no
        items:
          blood_sugar_fasting: Fasting for blood sugar
          cholesterol_fasting: Fasting for total cholesterol
          hdl_fasting: Fasting for HDL
          ldl_fasting: Fasting for LDL
          triglycerides_fasting: Fasting for triglycerides
          homocysteine_fasting: Fasting for homocysteine
    values:
      stale: {source: Guidelines L997, value: oldest_result_date + lab_age < date}
      lacking: "[item.label for item in items(this, 'required_results') if not answered(item.value)]"
    scores:
      labs_missing: {label: Required results that are missing, source: Guidelines L999, value: len(lacking)}
    checks:
      - when: stale
        source: Guidelines L997
        field: oldest_result_date
        warn: is more than {lab_age} before the form's day, so the tests must be repeated
      - when: oldest_result_date > date
        assumed: A result cannot be newer than the form that reports it.
        field: oldest_result_date
        refuse: is after the form's own day, {date}

  csf:
    label: CSF sample
    source: Guidelines L1018-1050
    default_visit: *by_its_day
    fields:
      collection: &collection
        label: Collection
        items:
          collected: {type: yes_no, label: The sample was taken}
          not_collected_reason: {type: text, label: Why not, ask_if: collected == no}
          hours_since_meal: {type: number, min: 0, label: Hours since they last ate}
          time_collected: {type: code, label: "Time taken, as 14:30"}
          collector_initials: {type: code, label: Initials of whoever took it}
          aliquots: {type: integer, min: 0, label: Aliquots of 0.25 mL}
      appearance: {label: Look before spinning, choices: [clear, cloudy]}
      color: {label: Color before spinning, choices: [pink, other]}
      color_other: {type: text, label: Which other color, ask_if: color == "other"}
      any_deviation: &any_deviation {type: yes_no, label: Anything departed from the procedure}
      not_fasting: {type: yes_no, label: Had fasted for under 6 hours}
      late_freeze: &late_freeze {type: yes_no, label: Aliquots were not put straight on dry ice or at -80 °C}
      freeze_delay: &freeze_delay
        label: Minutes before they were frozen
        choices: [under_30, 30_to_60, over_60]
        ask_if: late_freeze == yes
      other_deviation: &other_deviation {type: yes_no, label: Another deviation}
      other_deviation_detail: &other_deviation_detail {type: text, label: Which other deviation, ask_if: other_deviation == yes}
    values:
      short_fast:
        source: Guidelines L1048
        assumed: A meal under 6 hours before counts, once, whether or not the box is ticked.
        value: yes if hours_since_meal < 6 else not_fasting
    scores:
      csf_deviations:
        label: Deviations
        source: Guidelines L1034-1050
        assumed: The manual lists deviations, but does not count them.
        value: deviations(collected, [short_fast, late_freeze, other_deviation])
    checks:
      - when: csf_deviations > 0
        warn: "the CSF sample departs from the procedure (deviations: {csf_deviations})"

  plasma:
    label: Plasma sample
    source: Guidelines L1058-1107
    default_visit: *by_its_day
    fields:
      collection: *collection
      packed_cell_aliquots: {type: integer, min: 0, label: "Aliquots of 1 mL of packed cells, for DNA"}
      spin_temperature: &spin_temperature {type: number, label: Temperature in the centrifuge (°C)}
      hemolysis: &hemolysis {type: yes_no, label: Still pink after spinning (hemolysis)}
      storage_temperature: &storage_temperature {type: number, label: Stored at (°C)}
      any_deviation: *any_deviation
      not_inverted: &not_inverted {type: yes_no, label: The tube was not turned over 5 to 10 times}
      late_spin: &late_spin {type: yes_no, label: Spun more than 2 hours after it was taken}
      spin_delay: {label: Hours before it was spun, choices: [2_to_3, 3_to_4, over_4], ask_if: late_spin == yes}
      wrong_speed: &wrong_speed {type: yes_no, label: Spun at other than 2000 g}
      speed_error: &speed_error {label: Slower or faster, choices: [slower, faster], ask_if: wrong_speed == yes}
      wrong_duration: &wrong_duration {type: yes_no, label: Spun for other than 10 minutes}
      duration_error: &duration_error {label: Shorter or longer, choices: [shorter, longer], ask_if: wrong_duration == yes}
      late_freeze: *late_freeze
      freeze_delay: *freeze_delay
      other_deviation: *other_deviation
      other_deviation_detail: *other_deviation_detail
    scores:
      plasma_deviations:
        label: Deviations
        source: Guidelines L1077-1107
        assumed: The manual lists deviations, but does not count them.
        value: deviations(collected, [not_inverted, late_spin, wrong_speed, wrong_duration, late_freeze, other_deviation])
    checks:
      - when: plasma_deviations > 0
        warn: "the plasma sample departs from the procedure (deviations: {plasma_deviations})"

  serum:
    label: Serum sample
    source: Guidelines L1115-1162
    default_visit: *by_its_day
    fields:
      collection: *collection
      spin_temperature: *spin_temperature
      hemolysis: *hemolysis
      storage_temperature: *storage_temperature
      any_deviation: *any_deviation
      not_vertical: {type: yes_no, label: The tube did not rest upright}
      wrong_rest: {type: yes_no, label: It rested for under 30 or over 60 minutes}
      rest_error: {label: Minutes of rest, choices: [under_30, over_60], ask_if: wrong_rest == yes}
      wrong_speed: *wrong_speed
      speed_error: *speed_error
      wrong_duration: *wrong_duration
      duration_error: *duration_error
      late_freeze: *late_freeze
      freeze_delay: *freeze_delay
      other_deviation: *other_deviation
      other_deviation_detail: *other_deviation_detail
    scores:
      serum_deviations:
        label: Deviations
        source: Guidelines L1133-1162
        assumed: The manual lists deviations, but does not count them.
        value: deviations(collected, [not_vertical, wrong_rest, wrong_speed, wrong_duration, late_freeze, other_deviation])
    checks:
      - when: serum_deviations > 0
        warn: "the serum sample departs from the procedure (deviations: {serum_deviations})"

  ppp:
    label: Platelet-poor plasma sample
    source: Guidelines L1170-1209
    default_visit: *by_its_day
    fields:
      collection: *collection
      hemolysis: *hemolysis
      storage_temperature: *storage_temperature
      any_deviation: *any_deviation
      not_inverted: *not_inverted
      late_spin: *late_spin
      spin_hours: {type: integer, min: 0, label: "Hours before it was spun, to the nearest", ask_if: late_spin == yes}
      wrong_speed: {type: yes_no, label: First spin at other than 500 g}
      spin_speed: {type: number, min: 0, label: Its speed (g), ask_if: wrong_speed == yes}
      wrong_duration: {type: yes_no, label: First spin for other than 20 minutes}
      spin_minutes: {type: number, min: 0, label: Its minutes, ask_if: wrong_duration == yes}
      wrong_temperature: {type: yes_no, label: First spin at other than 20 °C}
      spin_temperature: {type: number, label: Its temperature (°C), ask_if: wrong_temperature == yes}
      wrong_ratio: {type: yes_no, label: Not mixed one to one after the first spin}
      supernatant_ml: {type: number, min: 0, label: Platelet-rich plasma (mL), ask_if: wrong_ratio == yes}
      dbs_ml: {type: number, min: 0, label: DBS and additives (mL), ask_if: wrong_ratio == yes}
      wrong_speed_2: {type: yes_no, label: Second spin at other than 2200 g}
      spin_speed_2: {type: number, min: 0, label: Its speed (g), ask_if: wrong_speed_2 == yes}
      wrong_duration_2: {type: yes_no, label: Second spin for other than 20 minutes}
      spin_minutes_2: {type: number, min: 0, label: Its minutes, ask_if: wrong_duration_2 == yes}
      wrong_temperature_2: {type: yes_no, label: Second spin at other than 20 °C}
      spin_temperature_2: {type: number, label: Its temperature (°C), ask_if: wrong_temperature_2 == yes}
      late_freeze: *late_freeze
      freeze_delay: *freeze_delay
      other_deviation: *other_deviation
      other_deviation_detail: *other_deviation_detail
    scores:
      ppp_deviations:
        label: Deviations
        source: Guidelines L1187-1209
        assumed: The manual lists deviations, but does not count them.
        value: >-
          deviations(collected, [not_inverted, late_spin, wrong_speed, wrong_duration, wrong_temperature, wrong_ratio,
          wrong_speed_2, wrong_duration_2, wrong_temperature_2, late_freeze, other_deviation])
    checks:
      - when: ppp_deviations > 0
        warn: "the platelet-poor plasma departs from the procedure (deviations: {ppp_deviations})"

  imaging:
    label: Imaging
    source: Guidelines L59
    assumed: Its page was not at hand, so it has no fields. A copy records that it was done.
    default_visit: *by_its_day

  octa_screening:
    label: OCTA screening
    source: Guidelines L1217-1252
    assumed: The manual leaves these answers on paper. They are stored here, so that each exclusion can be explained.
    default_visit: *by_its_day
    fields:
      eye_diseases:
        label: Ever diagnosed with
        type: yes_no
        items:
          glaucoma: Glaucoma
          retinopathy: Diabetic retinopathy
          dry_amd: Advanced dry macular degeneration of age (short of advanced does not count)
          wet_amd: Advanced wet macular degeneration of age (short of advanced does not count)
      eye_procedures:
        label: Ever had, in either eye
        type: yes_no
        items:
          laser_surgery: Laser surgery (cosmetic procedures, refractive surgery such as LASIK and cataract surgery do not count)
          eye_injection: An injection in or near the eye (cosmetic procedures do not count)
      dilation_problems:
        label: Earlier dilation (not applicable if their eyes were never dilated)
        choices: [yes, no, not_applicable]
        items:
          dilation_reaction: An allergy or other trouble on dilation (blurring afterwards does not count)
          told_not_to_dilate: Advised against being dilated again
      prescription_drops: {type: yes_no, label: Uses prescribed eye drops (artificial tears do not count)}
      agrees_to_dilation: {type: yes_no, label: Agrees to have the right eye dilated}

  octa_scan:
    label: OCTA scan
    source: Guidelines L1260-1325
    default_visit: *by_its_day
    fields:
      dilation: &dilation
        label: Drops in the right eye
        type: yes_no
        items:
          proparacaine: Numbed with proparacaine 0.5%
          tropicamide: Dilated with tropicamide 1%
          phenylephrine: Dilated with phenylephrine 2.5%
          other_drops: {type: text, label: Any other drops used}
      signals: &signals
        label: Signal strength of each scan (save none under 8)
        source: Guidelines L1275
        type: integer
        min: 8
        max: 10
        items:
          right_angio_<n>: {repeat: {n: 1..4}, label: "Right eye, 3x3 mm angiography <n>"}
          right_disc_<n>: {repeat: {n: 1..4}, label: "Right eye, optic disc cube <n>"}
          left_angio_<n>: {repeat: {n: 1..4}, label: "Left eye, 3x3 mm angiography <n>"}
          left_disc_<n>: {repeat: {n: 1..4}, label: "Left eye, optic disc cube <n>"}
      eye_history:
        label: Eye history
        type: yes_no
        items:
          eye_doctor: Saw an eye doctor in the last 5 years
          records_released: {label: Has released those records, ask_if: eye_doctor == yes}
          lenses: Wears glasses or contact lenses
          lenses_reading: {label: For reading, ask_if: lenses == yes}
          lenses_distance: {label: For distance, ask_if: lenses == yes}
          right_cataract_surgery: Has had cataract surgery, right eye
          left_cataract_surgery: Has had cataract surgery, left eye
      initial_scan: {type: yes_no, label: This is their initial OCTA scan}
      same_day_retest: {type: yes_no, label: "If so, it was repeated on the same day"}
    values:
      retested_same_day: initial_scan == yes and same_day_retest == yes
    checks:
      - &scanned_though_excluded
        when: not octa
        source: Guidelines L1225
        warn: was scanned, but is not eligible for OCTA ({reasons("octa")})

  octa_same_day:
    label: OCTA same-day retest
    source: Guidelines L1333-1379
    default_visit: *by_its_day
    fields:
      dilation: *dilation
      signals: *signals
    checks:
      - *scanned_though_excluded

  octa_14_day:
    label: OCTA 14-day retest
    source: Guidelines L1387-1437
    default_visit: *by_its_day
    fields:
      dilation: *dilation
      signals: *signals
    checks:
      - *scanned_though_excluded
      - when: date > initial_octa.date + retest_window
        source: Guidelines L1389
        warn: the OCTA retest is more than {retest_window} after the initial scan of {initial_octa.date}

  disposition:
    label: Disposition
    source: Guidelines L1445-1551
    assumed: An ending takes effect on the form's day. The ending "other" counts as a withdrawal.
    default_visit: *by_its_day
    fields:
      participation:
        label: Participation (file an ending learnt between visits under the next visit)
        choices: {continues: Still followed, ended: No longer followed}
        required: true
      final_visit:
        label: The last visit that they did, wholly or in part
        choices: [baseline, 12m, 24m]
        ask_if: participation == "ended"
        required: participation == "ended"
      ending:
        label: How it ended
        choices:
          completed: Completed, with at least one follow-up visit
          lost: Lost to follow-up
          terminated: Stopped early
          died: Died
          other: Other
        ask_if: participation == "ended"
        required: participation == "ended"
      last_known_alive: {type: date, label: Last day known to be alive, ask_if: how == "lost", required: how == "lost"}
      ended_on:
        type: date
        label: Day on which it ended
        ask_if: how in ["terminated", "other"]
        required: how in ["terminated", "other"]
      termination:
        label: Stopped early
        ask_if: how == "terminated"
        required: how == "terminated"
        items:
          terminated_by: {label: Who stopped it, choices: [subject, investigator]}
          termination_reason:
            label: Main reason
            choices: {cognition: Worsening cognition, stroke: A new stroke, unwilling: They or their family are unwilling, other: Other}
          refuses_retention: {type: yes_no, label: "Refuses to have their data, samples or images kept for future use"}
      termination_other: {type: text, label: Which other reason, ask_if: termination_reason == "other"}
      death:
        label: Death
        ask_if: how == "died"
        items:
          death_date: {type: date, label: Day of death, required: how == "died"}
          death_cause: {label: Main cause, choices: {cognition: Worsening cognition, stroke: A new stroke, other: Other}}
          death_cause_other: {type: text, label: Which other cause, ask_if: death_cause == "other"}
          death_source: {label: Learnt from, choices: {family: Their family, records: Medical records, other: Other}}
          death_source_other: {type: text, label: Which other source, ask_if: death_source == "other"}
          autopsy: {type: yes_no, label: There was an autopsy}
          autopsy_report: {type: yes_no, label: "If so, the site has its report"}
          demented: {type: yes_no, label: "By that report, they had dementia when they died"}
          autopsy_summary: {type: text, label: The report's summary}
          autopsy_contact: {type: text, label: Name and e-mail of whom to ask at the site for the whole report}
      ending_other: {type: text, label: Which other ending, ask_if: how == "other"}
      comments: {type: text, label: Comments}
    values:
      how: ending if participation == "ended" else none
      unfounded:
        label: It says that they completed the study, with no follow-up visit finished by its day
        source: Guidelines L1472
        assumed: Such a form is kept, and changes nothing.
        value: how == "completed" and not any(follow_up.date <= date for follow_up in [visit("12m"), visit("24m")])
    sets_disposition:
      - {value: null, when: unfounded}
      - {value: completed, when: how == "completed"}
      - {value: lost, when: how == "lost"}
      - {value: died, when: how == "died"}
      - {value: withdrawn, when: 'how in ["terminated", "other"]'}
      - {value: null}
    checks:
      - when: participation in [dont_know, refused]
        field: participation
        refuse: must be continues or ended
      - when: how in [dont_know, refused]
        field: ending
        refuse: must say how it ended; use other if none of the rest fits
      - repeat: {day: [last_known_alive, ended_on, death_date]}
        when: <day> > date
        field: <day>
        refuse: is after the form's own day, {date}
      - when: unfounded
        source: Guidelines L1472
        field: ending
        warn: needs a finished follow-up visit, and there is none by {date}; the form changes nothing
      - when: refuses_retention in [dont_know, refused]
        assumed: Only a yes or a no answers it.
        field: refuses_retention
        warn: does not settle whether their data, samples and images may be kept; ask before any future use

values:
  visit_on(day):
    label: The visit of a form that names none
    value: '"24m" if day >= visit("24m").opens else "12m"'
  deviations(collected, answers):
    label: How many deviations a sample has; nothing if it was not taken
    value: none if collected == no else count(answer == yes for answer in answers)

  # OCTA
  screening: latest("octa_screening")
  flagged(group):
    label: The items of the latest screening that are not plainly clear
    source: Guidelines L1225, L1250
    assumed: A doubtful, refused or missing answer excludes, as a yes does.
    value: "[item for item in items(screening, group) if item.value not in [no, 'not_applicable']]"
  initial_octa:
    label: The scan marked as the initial one, of each visit's latest
    source: Guidelines L1322
    assumed: If both visits mark one, the later counts.
    value: >-
      last([scan for scan in forms("octa_scan") if scan == latest("octa_scan", scan.visit) and scan.initial_scan == yes])

  # Endings
  last_disposition: latest("disposition")
  ending_filed: any(copy.participation == "ended" and not copy.unfounded for copy in forms("disposition"))
  ending_heard:
    label: The first word, other than a form, that follow-up is over
    assumed: A waiver of the last visit no longer counts once that visit is completed after all.
    value: >-
      first(in_order(([ended] if ended.type == "disposition_changed" else [])
      + [waiver for waiver in events("visit_waived") if waiver.visit == "24m" and not waiver.visit.completed]))
  retention_answer:
    label: The latest form that says yes or no to keeping their materials, so a later death does not lift a refusal
    source: Guidelines L1508
    value: last([copy for copy in forms("disposition") if answered(copy.refuses_retention)])

eligibility:
  octa:
    label: OCTA eye scan
    source: Guidelines L1217-1252
    reasons:
      not_offered:
        when: octa_status == "none"
        text: They are not in the OCTA protocol
        source: Guidelines L1219
      not_screened:
        when: octa_status == "new" and not screening
        text: They are new to OCTA, and have not been screened
        source: Guidelines L1219
      eye_disease:
        for_each: item in flagged("eye_diseases")
        text: "{item.label}: {item.value}"
        source: Guidelines L1228-1232
      eye_procedure:
        for_each: item in flagged("eye_procedures")
        text: "{item.label}: {item.value}"
        source: Guidelines L1233-1235
      dilation_problem:
        for_each: item in flagged("dilation_problems")
        text: "{item.label}: {item.value}"
        source: Guidelines L1244-1246
      eye_drops:
        for_each: item in flagged("prescription_drops")
        text: "{item.label}: {item.value}"
        source: Guidelines L1247
      dilation_refused:
        when: screening and screening.agrees_to_dilation != yes
        text: "Agrees to dilation: {screening.agrees_to_dilation}"
        source: Guidelines L1252

  future_use:
    label: Future use of data, samples and images
    source: Guidelines L1508
    reasons:
      retention_refused:
        when: retention_answer.refuses_retention == yes
        text: The form of {retention_answer.date} says that they do not want these kept

tasks:
  schedule_visit:
    label: Book a visit
    done_by: [visit_scheduled]
    source: Guidelines L70
    assumed: It runs from a month before the target to a month after.
    phone: true
    for_each: visit in listed_visits
    when: not visit.appointment
    opens: visit.target - 1 month
    due: visit.target + 1 month
    reason: Book the {visit.label}

  record_visit:
    label: Record the visit
    done_by: [visit_completed, visit_missed]
    assumed: The manual does not say who chases an appointment that has passed.
    for_each: visit in listed_visits
    when: visit.appointment < today
    raised_by: visit.booking
    opens: visit.appointment + 1 day
    reason: Record whether the {visit.label} of {visit.appointment} took place

  missing_form:
    label: Enter a missing form
    source: Guidelines L23-64
    assumed: It is due 14 days after the visit.
    outlives_follow_up: true
    for_each: visit in visits if visit.completed for form in visit.missing
    subject: form
    raised_by: visit.finished_by
    opens: visit.date
    due: opens + 14 days
    reason: "The {visit.label} lacks a form: {label(form)}"

  repeat_labs:
    label: Repeat laboratory tests
    source: Guidelines L997, L999
    assumed: It is due 30 days after the form.
    completable: true
    for_each: visit in visits for copy in forms("labs", visit) if copy == latest("labs", visit)
    when: copy.stale or copy.labs_missing > 0
    opens: copy.date
    due: opens + 30 days
    reason: >-
      Get new results for the {visit.label}.{" Some are over " + words(lab_age) + " old." if copy.stale else ""}{" Missing: "
      + words(copy.lacking) if copy.lacking else ""}

  octa_retest:
    label: OCTA retest
    source: Guidelines L1225, L1389
    assumed: It opens the day after the initial scan.
    phone: true
    completable: true
    when: test_retest == yes and octa and initial_octa and not latest("octa_14_day")
    visit: initial_octa.visit
    raised_by: initial_octa
    opens: initial_octa.date + 1 day
    due: initial_octa.date + retest_window
    reason: Bring them back for the OCTA retest, within {retest_window} of the scan of {initial_octa.date}

  disposition_form:
    label: Fill in the disposition form
    done_by: [disposition]
    source: Guidelines L1448, L1478
    assumed: It is due 14 days after follow-up ended, or the last visit was waived.
    outlives_follow_up: true
    when: ending_heard and not ending_filed
    raised_by: ending_heard
    opens: ending_heard.date
    due: opens + 14 days
    reason: Follow-up is over, and no disposition form says how it ended

  review_disposition:
    label: Review the disposition form
    source: Guidelines L1472
    assumed: It is due 7 days after the form.
    when: last_disposition.unfounded
    raised_by: last_disposition
    opens: last_disposition.date
    due: opens + 7 days
    reason: The form says that they completed the study, but no follow-up visit was finished. Record the visit, or correct the form

  withdraw_materials:
    label: Withdraw data, samples and images
    source: Guidelines L1508
    assumed: It is due 30 days after the form.
    completable: true
    outlives_follow_up: true
    when: not future_use
    raised_by: retention_answer
    opens: retention_answer.date
    due: opens + 30 days
    reason: They refuse future use. Withdraw their data, samples and images

# The people are invented. A baseline on 31 August 2021 gives a 12m window of 31 July 2022 to 27 February 2023.
examples:
  The windows meet at the end of a short month:
    events:
      - &baseline {type: enrolled, date: 2021-08-31}
    on: 2023-02-28
    expect:
      visits: {12m: {status: missed, closes: 2023-02-27}, 24m: {status: open, opens: 2023-02-28, closes: null}}
      tasks: [{kind: schedule_visit, visit: 24m, opens: 2023-07-31, due: 2023-09-30}]
      reasons: {octa: [not_offered]}

  An appointment that has passed is chased the next day:
    events:
      - *baseline
      - {type: visit_scheduled, date: 2022-08-01, visit: 12m, appointment: 2022-09-06}
    on: 2022-09-07
    expect:
      tasks: [{kind: record_visit, visit: 12m, opens: 2022-09-07, due: 2022-09-07}]

  Scores pass over what they may, and no more:
    events:
      - *baseline
      - {type: form_completed, date: 2022-09-06, form: physical_measures, answers: {systolic_2: 131, systolic_3: 128}}
      - {type: form_completed, date: 2022-09-06, form: neuropsych, answers: {mint_uncued: 32}}
      - {type: form_completed, date: 2022-09-06, form: cdr, answers: {box_1: 1, box_2: 1, box_3: 0, box_4: 0, box_5: 0, box_6: dont_know}}
      - type: form_completed
        date: 2022-09-06
        form: blind_moca
        answers: {item_7: 96, item_8: 2, item_9: 0, item_10: 3, item_11: 1, item_12: 1, item_13: 2, item_14: 3,
          item_17: 0, item_18: 1, item_19: 1, item_20: 1, item_21: 1, item_22: 1}
      - type: form_completed
        date: 2022-09-06
        form: gds                          # 6 points from 12 answers scale to 7.5
        answers: {item_1: no, item_2: yes, item_3: yes, item_4: yes, item_5: no, item_6: no, item_7: no, item_8: no,
          item_9: no, item_10: no, item_11: yes, item_12: no, item_13: refused}
    expect:
      scores:
        physical_measures: {systolic_mean: 129.5, diastolic_mean: null}
        neuropsych: {mint_total: 32}
        cdr: {cdr_sum: null}
        blind_moca: {blind_moca_total: 17}
        gds: {gds_total: 8}

  A naming total of 33 is refused:
    events:
      - *baseline
      - {type: form_completed, date: 2022-09-06, form: neuropsych, answers: {mint_uncued: 30, mint_cued: 3}}
    expect:
      refused: mint_total of 33

  A short fast counts once, and a sample not taken has no count:
    events:
      - *baseline
      - {type: form_completed, date: 2022-09-06, form: csf, answers: {collected: yes, hours_since_meal: 5.5, not_fasting: yes}}
      - {type: form_completed, date: 2022-09-06, form: serum, answers: {collected: no}}
      - {type: form_completed, date: 2022-09-06, form: ppp, answers: {wrong_ratio: yes, wrong_speed_2: yes, late_spin: dont_know}}
    expect:
      scores: {csf: {csf_deviations: 1}, serum: {serum_deviations: null}, ppp: {ppp_deviations: 2}}
      warning: CSF sample departs

  New labs that are still short reopen a task that was closed:
    events:
      - *baseline
      - {type: form_completed, date: 2022-09-06, form: labs, answers: {oldest_result_date: 2022-06-05}}
      - {type: task_completed, date: 2022-09-07, kind: repeat_labs, visit: 12m}
      - type: form_completed
        date: 2022-09-20
        form: labs
        answers: {hba1c: 41, cholesterol: 182, hdl: 48, ldl: dont_know, triglycerides: 140, creatinine: 1.1}
    expect:
      scores: {labs: {labs_missing: 1}}
      tasks: [schedule_visit, {kind: repeat_labs, visit: 12m, opens: 2022-09-20, due: 2022-10-20}]
      warning: more than 3 months

  A result dated after its form is refused:
    events:
      - *baseline
      - {type: form_completed, date: 2022-09-06, form: labs, answers: {oldest_result_date: 2022-09-07}}
    expect:
      refused: oldest_result_date

  A blank on the screening excludes, and stops the retest:
    events:
      - {type: enrolled, date: 2021-08-31, octa_status: continuing, test_retest: yes}
      - type: form_completed
        date: 2022-09-06
        form: octa_screening
        answers: {glaucoma: no, retinopathy: no, dry_amd: no, wet_amd: no, laser_surgery: no, eye_injection: no,
          dilation_reaction: not_applicable, told_not_to_dilate: refused, agrees_to_dilation: yes}
      - &initial_scan {type: form_completed, date: 2022-09-06, form: octa_scan, answers: {initial_scan: yes}}
    expect:
      eligibility: {octa: false}
      reasons: {octa: [dilation_problem, eye_drops]}
      tasks: [schedule_visit]
      warning: not eligible for OCTA

  The retest is still in time on its 14th day:
    events:
      - {type: enrolled, date: 2021-08-31, octa_status: continuing, test_retest: yes}
      - *initial_scan
    on: 2022-09-20
    expect:
      tasks: [schedule_visit, {kind: octa_retest, visit: 12m, opens: 2022-09-07, due: 2022-09-20, status: open}]

  A visit finished the day after does not found a completion:
    events:
      - *baseline
      - {type: form_completed, date: 2022-09-05, form: disposition, answers: {participation: ended, final_visit: 12m, ending: completed}}
      - {type: visit_completed, date: 2022-09-06, visit: 12m}
    expect:
      disposition: active
      warning: changes nothing

  Waiving the last visit asks for the disposition form:
    events:
      - *baseline
      - {type: visit_waived, date: 2023-10-02, visit: 24m, reason: Moved abroad}
    expect:
      disposition: active
      tasks: [{kind: disposition_form, opens: 2023-10-02, due: 2023-10-16}]

  A later death does not lift a refusal of future use:
    events:
      - *baseline
      - type: form_completed
        date: 2022-09-06
        form: disposition
        answers: {participation: ended, final_visit: baseline, ending: terminated, ended_on: 2022-09-06,
          terminated_by: subject, termination_reason: stroke, refuses_retention: yes}
      - type: form_completed
        date: 2022-11-14
        form: disposition
        answers: {participation: ended, final_visit: baseline, ending: died, death_date: 2022-11-01}
    expect:
      disposition: died
      reasons: {future_use: [retention_refused]}
      tasks: [{kind: withdraw_materials, opens: 2022-09-06, due: 2022-10-06}]

  A death dated after its form is refused:
    events:
      - *baseline
      - type: form_completed
        date: 2022-11-14
        form: disposition
        answers: {participation: ended, final_visit: baseline, ending: died, death_date: 2022-11-15}
    expect:
      refused: death_date
