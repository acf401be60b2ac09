# Screening and interviews in LIFE, a two-arm trial of physical activity in older adults.
# `source` is the section of its manual (chapter 25, without the leading "25."). `assumed` marks a choice where that is silent.
study: life
title: LIFE
source: Interviewing
timezone: America/New_York
assumed:
  - The time zone is America/New_York.
  - A task is due 7 days after it opens, unless it says otherwise. The manual sets only the mailing's due day.
  - A total has no value unless each of its items has a number.
  - Where the manual lacks a scale's items or its key, the form has no fields, and records only that it was taken.

sites:
  wake_forest: {label: Wake Forest, source: "Interviewing, Table 25.1"}
  stanford: {label: Stanford, source: "Interviewing, Table 25.1"}
  pittsburgh: {label: Pittsburgh, assumed: The manual names only two sites.}
  dallas: {label: Dallas, assumed: The manual names only two sites.}

arms:
  activity: {label: Physical activity, assumed: The manual does not name the arms.}
  education: {label: Health education, assumed: The manual does not name the arms.}

# Assessors must not learn the arm (5.6, 5.12, 5.18). No sentence in this file shows it.
hidden: [arm]

qaly:
  form: qwb
  score: qwb_utility
  until: closeout
  source: Interviewing 5.19
  assumed: Of the manual's two ways to fill a gap, the last score is carried forward. The count stops at the close-out's target.

parameters:
  cesd_alert:
    value: 21
    label: A CES-D of this many points or more raises an alert
    source: Interviewing 5.16
  mmse_cutoff:
    value: 21
    label: An MMSE total under this raises an alert
    assumed: The manual gives no cut-off.
  recruitment_end:
    type: date
    label: The last day of recruitment
    source: Interviewing 5.1, Q32-40
    assumed: The manual gives no day. While this is unset, recruitment is open.

# Enrolment is dated the verbal consent (5.1).
attributes:
  site: {required: true}
  closeout_month:
    type: integer
    choices: [15, 18]
    default: 18
    label: Month of the close-out visit
    source: Interviewing, Table 25.1
    assumed: The table has month 15 or 18, and does not say who has which.

derived:
  acrostic:
    label: Acrostic
    source: Interviewing 5.1
    assumed: Capitals and letters only. A short name is padded with X, and someone with no name on file has none.
    identifier: true
    value: left(letters(last_name), 3, "X") + left(letters(first_name), 2, "X") if last_name or first_name else none

lists:
  battery: [qwb, health_care_use, champs, late_life_disability, hrql]
  at_each_follow_up: [disability, health_events]
  cognition_sites: [wake_forest, stanford]
  phone_visits: [screening, f03, f09, f15]
  full_visits: [f06, f12]
  temporary_reasons: [recent_event, physical_therapy, other_trial]

visits:
  screening:
    label: Telephone screening
    source: Interviewing, Table 25.1
    assumed: It runs from enrolment, with no end.
    target: enrolment
    closes: never
    forms: [telephone_screening]
    finished_by: [all_forms]
  s01:
    label: First screening visit
    source: Interviewing, Table 25.1; 5.1, Q42
    assumed: The target is 14 days after the latest screening. This window and the later ones are 14 days either side.
    applies: trial and not not_interested
    target: screened_on + 14 days
    window: 14 days
    forms: [contact_information, demographics, disability, process_measures, mmse, medications, medical_history]
  s02:
    label: Second screening visit
    source: Interviewing, Table 25.1
    applies: visit("s01").completed
    target: visit("s01").date + 14 days
    window: 14 days
    forms:
      - eligibility_checklist
      - battery
      - {forms: [cognitive_tests], when: site in cognition_sites}
  f03:
    label: 3-month call
    source: Interviewing, Table 25.1
    applies: randomisation
    target: randomisation.date + 3 months
    window: 14 days
    forms: [at_each_follow_up]
    finished_by: [all_forms]
  f06:
    label: 6-month visit
    source: Interviewing, Table 25.1
    applies: randomisation
    target: randomisation.date + 6 months
    window: 14 days
    forms: [at_each_follow_up, battery, process_measures, medications, walk_proxy, contact_update]
  f09:
    label: 9-month call
    source: Interviewing, Table 25.1
    applies: randomisation
    target: randomisation.date + 9 months
    window: 14 days
    forms: [at_each_follow_up]
    finished_by: [all_forms]
  f12:
    label: 12-month visit
    source: Interviewing, Table 25.1
    applies: randomisation
    target: randomisation.date + 12 months
    window: 14 days
    forms:
      - at_each_follow_up
      - battery
      - process_measures
      - medications
      - walk_proxy
      - contact_update
      - {forms: [cognitive_tests], when: site in cognition_sites}
  f15:
    label: 15-month call
    source: Interviewing, Table 25.1
    assumed: A close-out at month 15 takes its place.
    applies: randomisation and closeout_month == 18
    target: randomisation.date + 15 months
    window: 14 days
    forms: [at_each_follow_up]
    finished_by: [all_forms]
  closeout:
    label: Close-out visit
    source: Interviewing, Table 25.1
    applies: randomisation
    target: randomisation.date + months(closeout_month)
    window: 14 days
    forms: [at_each_follow_up, champs, contact_update]
  endpoint:
    label: Endpoint visit
    source: Interviewing, Table 25.1
    assumed: It has no target, as the table puts it at month 18, 21 or 24.
    applies: visit.named
    forms: [at_each_follow_up]
  nsv:
    label: Unscheduled visit
    source: Interviewing, Table 25.1
    applies: visit.named
    forms: [at_each_follow_up, contact_update]

# Interviewers are certified before they start, and again each year (4).
forms:
  telephone_screening:
    label: Telephone screening interview
    source: Interviewing 5.1
    visit: required
    certified_for: 1 year
    fields:
      basics:
        label: Area, age, walking and exercise
        type: yes_no
        items:
          in_area: "Q6: lives in the site's target area"
          q7_passed: "Q7: gives the answer that qualifies"
          age: {label: "Q8: age in years", type: integer, min: 0, max: 130}
          walker: "Q13: uses a walker at home (a cane is not a walker)"
          can_walk: "Q14: can walk a quarter of a mile"
          exercise_minutes: {label: "Q16: minutes of exercise a week, in the past month", type: number, min: 0, max: 10080}
          communication_problem: "Q17, for the interviewer: trouble hearing, speaking or understanding"
      conditions:
        label: Medical exclusions. Leave Q21 or Q24 blank while it awaits advice
        type: yes_no
        items:
          q19: "Q19: has the medical exclusion"
          q20: "Q20: has the medical exclusion"
          q21: "Q21: has the medical exclusion"
          q22: "Q22: has the medical exclusion"
          q23: "Q23: has the medical exclusion"
          q24: "Q24: has the medical exclusion"
          q25: "Q25: has the medical exclusion"
          q26: "Q26: has the medical exclusion"
          q27: "Q27: has the medical exclusion"
          q28: "Q28: has the medical exclusion"
      cancers:
        label: Cancer diagnosed or treated in the past 3 years
        type: yes_no
        items:
          cancer_skin: "Q30: basal or squamous cell skin cancer"
          cancer_listed: "Q30: cancer of the breast, cervix, colon, prostate, rectum, uterus, thyroid or mouth"
          cancer_in_treatment: "Q30: in radiation or chemotherapy now for one of those eight (not a drug against recurrence)"
          cancer_other: "Q30: any other cancer, melanoma included"
      passing:
        label: Temporary exclusions
        type: yes_no
        items:
          q32: "Q32: had the health event in the past 6 months"
          q33: "Q33: had the health event in the past 6 months"
          q34: "Q34: had the health event in the past 6 months"
          q35: "Q35: had the health event in the past 6 months"
          q36: "Q36: had the health event in the past 6 months"
          q37: "Q37: had the health event in the past 6 months"
          q38: "Q38: had the health event in the past 6 months"
          physical_therapy: "Q39: in physical therapy now"
          other_trial: "Q40: in another trial now"
      event_days:
        label: When each health event was
        type: date
        items:
          q32_date: {label: "Q32: day of the event", ask_if: q32 == yes}
          q33_date: {label: "Q33: day of the event", ask_if: q33 == yes}
          q34_date: {label: "Q34: day of the event", ask_if: q34 == yes}
          q35_date: {label: "Q35: day of the event", ask_if: q35 == yes}
          q36_date: {label: "Q36: day of the event", ask_if: q36 == yes}
          q37_date: {label: "Q37: day of the event", ask_if: q37 == yes}
          q38_date: {label: "Q38: day of the event", ask_if: q38 == yes}
      end_days:
        label: When the therapy or the trial ends
        type: date
        items:
          physical_therapy_end: {label: "Q39: day on which the therapy ends", ask_if: physical_therapy == yes}
          other_trial_end: {label: "Q40: day on which the other trial ends", ask_if: other_trial == yes}
      may_recontact: {type: yes_no, label: "Q41: may be called again once a temporary exclusion has cleared"}
      interested: {type: yes_no, label: "Q42: willing to come to a screening visit"}
    values:
      events_clear:
        label: For each yes in Q32 to Q38, the day on which it clears
        assumed: With no date, it clears 6 months after the screening.
        value: >-
          [(pair[1] if answered(pair[1]) else date) + 6 months
          for pair in [[q32, q32_date], [q33, q33_date], [q34, q34_date], [q35, q35_date],
          [q36, q36_date], [q37, q37_date], [q38, q38_date]] if pair[0] == yes]
      event_clears: max([day for day in events_clear if day > date])
      therapy_clears:
        assumed: With no date, it clears 6 months after the screening.
        value: >-
          (physical_therapy_end if answered(physical_therapy_end) else date + 6 months)
          if physical_therapy == yes else none
      trial_clears:
        assumed: With no date, it clears 6 months after the screening.
        value: (other_trial_end if answered(other_trial_end) else date + 6 months) if other_trial == yes else none
      for_physician: >-
        [item.name for item in items(this, "conditions") + items(this, "cancers") if item.value == dont_know]
    checks:
      - when: for_physician
        source: Interviewing 5.1, Q19-28, Q30
        assumed: The manual has the physician follow these up, and does not say how they are flagged.
        warn: "the study physician must take up at the first screening visit what they do not know: {for_physician}"
      - when: any(day > date for day in event_days)
        assumed: Q32 to Q38 ask about the past, so a later day is likely to be a slip.
        warn: a health event in Q32 to Q38 is dated after the screening; it counts as given

  contact_information: {label: Contact information, source: Interviewing 5.2, visit: required, certified_for: 1 year}
  contact_update: {label: Update of contact information, source: Interviewing 5.3, visit: required, certified_for: 1 year}

  demographics:
    label: Demographics
    source: Interviewing 5.4
    visit: required
    certified_for: 1 year
    fields:
      weekly_wage: {type: number, min: 0, label: "Weekly wage in dollars, if they cannot give a year's income"}
    scores:
      annual_income: {label: Annual income, source: Interviewing 1.7, value: weekly_wage * 52}

  disability: {label: Disability questionnaire, source: Interviewing 5.5, visit: required, certified_for: 1 year}

  process_measures:
    label: Process measures
    source: Interviewing 5.6
    visit: required
    certified_for: 1 year
    fields:
      walk_items:
        label: Confidence about walking a week from now, from 0 (none) to 10 (complete)
        type: integer
        min: 0
        max: 10
        items: {walk_1: 5 laps, walk_2: 10 laps, walk_3: 15 laps, walk_4: 20 laps, walk_5: 25 laps}
    scores:
      walk_efficacy:
        label: Self-efficacy for walking
        assumed: The mean is over the items that were answered.
        value: mean(numbers(walk_items))

  # The MMSE is licensed: give it from the study's own copy.
  mmse:
    label: Mini-Mental State Examination
    source: Interviewing 5.7
    visit: required
    certified_for: 1 year
    fields:
      mmse_parts:
        label: Points for each part
        type: integer
        min: 0
        items:
          mmse_1a: {label: "1a: orientation to time", max: 5}
          mmse_1b: {label: "1b: orientation to place", max: 5}
          mmse_2: {label: "2: registration", max: 3}
          mmse_3: {label: "3: attention and calculation", max: 5}
          mmse_4: {label: "4: recall", max: 3}
          mmse_5: {label: "5: naming", max: 2}
          mmse_6: {label: "6: repetition", max: 1}
          mmse_7: {label: "7: comprehension", max: 3}
          mmse_8: {label: "8: reading", max: 1}
          mmse_9: {label: "9: writing", max: 1}
          mmse_10: {label: "10: copying", max: 1}
    scores:
      mmse_total: {label: MMSE total, value: sum(mmse_parts)}

  medications: {label: Medication inventory, source: Interviewing 5.8, visit: required, certified_for: 1 year}
  medical_history: {label: Medical and hospital history, source: Interviewing 5.9, visit: required, certified_for: 1 year}
  eligibility_checklist:
    label: Eligibility checklist
    source: Interviewing, Table 25.1
    visit: required
    certified_for: 1 year

  qwb:
    label: Quality of Well-Being Scale (QWB-SA)
    source: Interviewing 5.10
    visit: required
    certified_for: 1 year
    fields:
      qwb_score: {type: number, min: 0, max: 1, label: "QWB-SA score, as scored elsewhere"}
      completed_on: {type: date, label: Day on which the participant filled it in}
    scores:
      qwb_utility:
        label: Health utility, from which QALYs are counted
        source: Interviewing 5.19
        value: number(qwb_score, none)
    checks:
      - when: completed_on < date - 14 days
        field: completed_on
        warn: is more than 14 days before the form's day
      - when: completed_on > date
        field: completed_on
        warn: is after the form's day

  health_care_use: {label: Health care use questionnaire, source: Interviewing 5.11, visit: required, certified_for: 1 year}
  champs: {label: CHAMPS activity questionnaire, source: Interviewing 5.12, visit: required, certified_for: 1 year}
  late_life_disability: {label: Late-life disability, source: Interviewing 5.13, visit: required, certified_for: 1 year}
  walk_proxy: {label: 400 m walk proxy questionnaire, source: Interviewing 5.14, visit: required, certified_for: 1 year}
  assistive_device: {label: Assistive device questionnaire, source: Interviewing 5.15, certified_for: 1 year}

  hrql:
    label: Health-related quality of life
    source: Interviewing 5.16
    visit: required
    certified_for: 1 year
    fields:
      cesd_items:
        label: CES-D, from 0 (rarely) to 3. Enter each as answered, as the total reverses items 4, 8, 12 and 16
        type: integer
        min: 0
        max: 3
        items:
          cesd_1: CES-D item 1
          cesd_2: CES-D item 2
          cesd_3: CES-D item 3
          cesd_4: {label: CES-D item 4, reverse: true}
          cesd_5: CES-D item 5
          cesd_6: CES-D item 6
          cesd_7: CES-D item 7
          cesd_8: {label: CES-D item 8, reverse: true}
          cesd_9: CES-D item 9
          cesd_10: CES-D item 10
          cesd_11: CES-D item 11
          cesd_12: {label: CES-D item 12, reverse: true}
          cesd_13: CES-D item 13
          cesd_14: CES-D item 14
          cesd_15: CES-D item 15
          cesd_16: {label: CES-D item 16, reverse: true}
          cesd_17: CES-D item 17
          cesd_18: CES-D item 18
          cesd_19: CES-D item 19
          cesd_20: CES-D item 20
    values:
      cesd_points: sum(numbers(cesd_items))
    scores:
      cesd_total: {label: CES-D total, value: sum(cesd_items)}

  # Certified at the start, again at 6 and 12 months (5.17), and then each year (4).
  cognitive_tests:
    label: Cognitive tests
    source: Interviewing 5.17
    visit: required
    certified_for: [6 months, 6 months, 1 year]
    fields:
      rey_trials:
        label: Rey Auditory Verbal Learning Test, words recalled
        type: integer
        min: 0
        max: 15
        items:
          rey_1: List A, trial 1
          rey_2: List A, trial 2
          rey_3: List A, trial 3
          rey_4: List A, trial 4
          rey_5: List A, trial 5
          rey_b: List B
          rey_6: List A, trial 6 (short delay)
          rey_delayed: List A, after the long delay
      digit_symbol: {type: integer, min: 0, max: 133, label: "Digit Symbol Substitution: symbols right"}

  health_events:
    label: Health events interview
    source: Interviewing 5.18
    visit: required
    certified_for: 1 year
    fields:
      respondent: {label: Who answers, choices: [participant, proxy, other]}
      outcomes:
        label: >-
          Study outcomes since the reference date: fracture, heart trouble, stroke, heart failure, aortic aneurysm,
          peripheral artery disease, revascularization, injurious fall
        type: yes_no
        items:
          q3: "Q3: a fracture"
          q4: "Q4: had the outcome"
          q5: "Q5: had the outcome"
          q6: "Q6: had the outcome"
          q7: "Q7: had the outcome"
          q8: "Q8: had the outcome"
          q9: "Q9: had the outcome"
          q10: "Q10: had the outcome"
      q11: {type: yes_no, label: "Q11: same-day surgery, other than a coronary revascularization"}
      q12: {type: yes_no, label: "Q12: a fall"}
      q13: {type: yes_no, label: "Q13: a stay in a nursing home, long-term care or rehabilitation"}
      q14: {type: yes_no, label: "Q14: newly diagnosed high blood pressure"}
      q15: {type: yes_no, label: "Q15: newly diagnosed cancer"}
      q16: {type: yes_no, label: "Q16: symptoms that took them to a health professional"}
      q17: {type: yes_no, label: "Q17: symptoms, whether or not they sought care", ask_if: respondent != "proxy"}
    scores:
      reference_date:
        label: The day since which this interview asks
        value: >-
          last([earlier.date for earlier in forms("health_events") if earlier.order < order])
          or (visit("s01").date if visit("s01").finished_by.order < order else none)

  event_report:
    label: Event report
    source: Interviewing 5.18
    assumed: >-
      Each event heard of, in an interview or not, is one report with no visit.
      A death report ends follow-up from its day, so that the calls stop.
    certified_for: 1 year
    fields:
      episode:
        type: code
        required: true
        label: Episode, a short label with no names, shared by the events of one illness and its transfers
      event_type:
        label: Event
        required: true
        choices: [hospital_stay, fracture, revascularization, injurious_fall, death, other]
      facility:
        label: Kind of facility, for a stay
        choices: [acute, rehab, nursing, psychiatric]
        default: acute
    values:
      tracked:
        assumed: The facility matters to stays only. An event or a facility that is not known is tracked.
        value:
          - {value: false, when: event_type == "other"}
          - {value: false, when: 'event_type == "hospital_stay" and facility in ["rehab", "nursing", "psychiatric"]'}
          - {value: true}
    sets_disposition:
      - {value: died, when: event_type == "death"}
      - {value: null}
    checks: &episode_is_a_label
      - when: episode in [dont_know, refused]
        field: episode
        refuse: is not a label; make one up, so that this illness is kept apart from others

  event_tracking:
    label: Event tracking form
    source: Interviewing 5.18
    certified_for: 1 year
    fields:
      episode: {type: code, required: true, label: "Episode, spelt as in its task"}
    checks: *episode_is_a_label

values:
  # Screening
  screen:
    label: The latest screening, which is the one that counts
    value: latest("telephone_screening")
  screened_on: screen.date
  screen_answers: >-
    [item for group in ["basics", "conditions", "cancers", "passing"] for item in items(screen, group)]
  screen_dates: items(screen, "event_days") + items(screen, "end_days")
  refusals: "[item.name for item in screen_answers + screen_dates if item.value == refused]"
  unanswered: >-
    [item.name for item in screen_answers
    if item.value == none and (item.name != "cancer_in_treatment" or screen.cancer_listed == yes)]
  medical_exclusions: '[item.name for item in items(screen, "conditions") if item.value == yes]'
  clears_on:
    label: The day on which the last temporary exclusion clears. Only a new screening lifts them
    source: Interviewing 5.1, Q32-41
    assumed: It counts even where it is outside the 1 to 6 months of Q41.
    value: max(screen.event_clears, screen.therapy_clears, screen.trial_clears)
  not_interested:
    assumed: A refusal counts as no, and a missing answer as yes.
    value: screen.interested in [no, refused]
  no_recontact:
    assumed: A refusal counts as no, and a missing answer as yes.
    value: screen.may_recontact in [no, refused]
  lasting_reasons: '[code for code in reasons("trial") if code not in temporary_reasons and code != "incomplete"]'
  screening_ended_on:
    label: The day on which the second screening visit was completed, or either visit was given up
    assumed: A waived visit leads to the decision too, so that nobody is left with no task.
    value: visit("s02").date or visit("s02").waived or (none if visit("s01").completed else visit("s01").waived)
  step:
    label: What screening needs next. The first row that fits counts, and `tasks` says what each asks for
    source: Interviewing 5.1
    value:
      - {value: null, when: randomisation or not screen}
      - {value: excluded, when: lasting_reasons}
      - {value: declined, when: not_interested or (clears_on and no_recontact)}
      - {value: waiting, when: clears_on}
      - {value: unfinished, when: unanswered}
      - {value: to_randomise, when: screening_ended_on}
      - {value: null}

  # Follow-up
  randomisation:
    label: The event that first gave them an arm, from which follow-up counts
    source: Interviewing, Table 25.1
    value: first(arm_changes)
  listed_clinic_visits: "[visit for visit in listed_visits if visit.code not in phone_visits]"
  held_or_missed(visit): first([event for event in visit.events if event.type in ["visit_completed", "visit_missed"]])

  # Health events
  death: last([change for change in dispositions if change.disposition == "died"])
  tracked_reports: '[report for report in forms("event_report") if report.tracked]'
  unreported_death: death and not any(report.event_type == "death" for report in forms("event_report"))
  tracked_episodes:
    label: Episodes with a tracked event. A death with no report of its own is the episode `death`
    source: Interviewing 5.18
    value: distinct([report.episode for report in tracked_reports] + (["death"] if unreported_death else []))
  first_news(episode): first([report for report in tracked_reports if report.episode == episode]) or death
  first_tracking(episode): first([sheet for sheet in forms("event_tracking") if sheet.episode == episode])

eligibility:
  trial:
    label: Eligible for the trial, by the latest screening
    source: Interviewing 5.1
    assumed: A "don't know" passes unless a reason names it. The manual says so only of Q14, Q19 to Q28 and Q30.
    reasons:
      not_screened:
        when: not screen
        text: There has been no telephone screening
      area:
        when: screen.in_area in [no, dont_know]
        text: "Lives in the target area: {screen.in_area}"
        source: Interviewing 5.1, Q6
        assumed: A "don't know" excludes too.
      question_7:
        when: screen.q7_passed in [no, dont_know]
        text: "Passed question 7: {screen.q7_passed}"
        source: Interviewing 5.1, Q7
        assumed: The manual does not give the question, so the form records whether it was passed.
      age:
        when: screen.age < 70 or screen.age > 85 or screen.age == dont_know
        text: "Age: {screen.age}. It must be 70 to 85"
        source: Interviewing 5.1, Q8
      mobility:
        when: screen.walker == yes or screen.can_walk == no
        text: "Uses a walker at home: {screen.walker}. Can walk a quarter of a mile: {screen.can_walk}"
        source: Interviewing 5.1, Q13-14
      too_active:
        when: screen.exercise_minutes >= 20
        text: Exercises for {screen.exercise_minutes} minutes a week, and 20 or more excludes
        source: Interviewing 5.1, Q15-18
      communication:
        when: screen.communication_problem == yes
        text: Has trouble hearing, speaking or understanding
        source: Interviewing 5.1, Q17
      medical:
        when: medical_exclusions
        text: "A medical exclusion was answered yes: {medical_exclusions}"
        source: Interviewing 5.1, Q19-28
      cancer:
        when: screen.cancer_other == yes or (screen.cancer_listed == yes and screen.cancer_in_treatment == yes)
        text: '{"A cancer that excludes, in the past 3 years" if screen.cancer_other == yes else "In treatment for a cancer"}'
        source: Interviewing 5.1, Q30
      refused_answer:
        when: refusals
        text: "Refused to answer: {refusals}"
        assumed: The manual says so of Q7, Q8, Q14 and Q19 to Q28. Here it holds for each answer that eligibility reads.
      recent_event:
        when: screen.event_clears
        text: A health event of the past 6 months, which clears on {screen.event_clears}
        source: Interviewing 5.1, Q32-38
      physical_therapy:
        when: screen.physical_therapy == yes
        text: In physical therapy, which clears on {screen.therapy_clears}
        source: Interviewing 5.1, Q39
      other_trial:
        when: screen.other_trial == yes
        text: In another trial, which clears on {screen.trial_clears}
        source: Interviewing 5.1, Q40
      after_recruitment:
        when: clears_on > recruitment_end
        text: The temporary exclusions clear on {clears_on}, after recruitment ends on {recruitment_end}
        source: Interviewing 5.1, Q32-40
      incomplete:
        when: unanswered
        text: "Not answered: {unanswered}"
        source: Interviewing 5.1, Q21, Q24
        assumed: Each answer that eligibility reads is needed, but for the dates, and treatment without a listed cancer.

  events_since:
    label: Ask about health events since
    source: Interviewing 5.18
    value: latest("health_events").date or visit("s01").date

checks:
  - on: [enrolled, arm_assigned]
    source: Interviewing 5.1
    when: event.arm and not trial
    warn: 'randomised while not eligible for the trial: {reasons("trial")}'

tasks:
  # Screening
  screening_call:
    label: Screening call
    done_by: [telephone_screening]
    source: Interviewing 5.1
    phone: true
    for_each: visit in listed_visits
    when: visit.code == "screening"
    opens: visit.opens
    due: opens + 7 days
    reason: Give the telephone screening interview

  close_screening:
    label: Close the screening
    done_by: [disposition_changed]
    source: Interviewing 5.1, Q18, Q31, Q41-42
    raised_by: screen
    opens: screened_on
    due: opens + 7 days
    rules:
      - when: step == "excluded"
        reason: Record a disposition, as they are not eligible ({lasting_reasons})
      - when: step == "declined"
        reason: Record a disposition, as they {"are not interested" if not_interested else "may not be called again"}

  rescreen:
    label: Screen again
    done_by: [telephone_screening]
    source: Interviewing 5.1, Q32-41
    phone: true
    when: step == "waiting"
    raised_by: screen
    opens: clears_on
    due: opens + 7 days
    reason: Screen again, as the temporary exclusions clear on {clears_on}

  review_screening:
    label: Finish the screening
    source: Interviewing 5.1, Q21, Q24
    when: step == "unfinished"
    raised_by: screen
    opens: screened_on
    due: opens + 7 days
    reason: Get the missing answers ({unanswered}), with advice if needed, and correct the screening

  randomise:
    label: Randomise
    done_by: [arm_assigned, disposition_changed]
    source: Interviewing, Table 25.1
    when: step == "to_randomise"
    opens: screening_ended_on
    due: opens + 7 days
    reason: The screening visits are over. Record an arm or a disposition

  # Visits
  follow_up_call:
    label: Follow-up call
    source: Interviewing, Table 25.1
    assumed: It runs over the call's window.
    phone: true
    for_each: visit in listed_visits
    when: visit.code in phone_visits and visit.code != "screening"
    opens: visit.opens
    due: visit.closes
    reason: "{visit.label}, still to take: {[label(form) for form in visit.missing]}"

  schedule_visit:
    label: Book a visit
    done_by: [visit_scheduled]
    source: Interviewing, Table 25.1
    assumed: It opens 28 days before the target, but not before the screening, and is due on the target.
    phone: true
    for_each: visit in listed_clinic_visits
    when: not visit.appointment
    opens: max(visit.target - 28 days, screened_on)
    due: visit.target
    reason: "Book: {visit.label}"

  record_visit:
    label: Record the visit
    done_by: [visit_completed, visit_missed]
    assumed: The manual does not say who chases an appointment that has passed. It is due the next day.
    for_each: visit in listed_clinic_visits
    when: visit.appointment < today
    raised_by: visit.booking
    opens: visit.appointment + 1 day
    reason: Record whether the visit of {visit.appointment} took place

  mail_questionnaires:
    label: Mail the questionnaires
    source: Interviewing 1.7, 5.11
    assumed: It opens a week before it is due. With no appointment, it counts from the target.
    completable: true
    for_each: visit in listed_visits
    when: visit.code in full_visits and ("qwb" in visit.missing or "health_care_use" in visit.missing)
    # A completion that names no visit fits any, so that of the 6-month mailing would also close the 12-month one.
    raised_by: >-
      last([done for done in completions("mail_questionnaires") if not done.visit and done.date < visit.target - 3 months])
    opens: (visit.appointment or visit.target) - 21 days
    due: opens + 7 days
    reason: "Mail the QWB-SA and the health care use questionnaire, with a cover letter. Language: {language or 'not recorded'}"
    details:
      language: language

  proxy_walk:
    label: Ask the proxy about walking
    source: Interviewing 5.14
    completable: true
    for_each: visit in visits
    when: visit.code in full_visits and held_or_missed(visit) and "walk_proxy" in visit.missing
    raised_by: held_or_missed(visit)
    opens: held_or_missed(visit).date
    due: opens + 7 days
    reason: Give the proxy the 400 m walk questionnaire, without the participant present

  # Alerts
  depression_alert:
    label: Depression alert
    source: Interviewing 5.16
    assumed: The answered items count even where there is no total. It is due the next day.
    safety: true
    completable: true
    outlives_follow_up: true
    for_each: form in forms("hrql")
    when: form.cesd_points >= cesd_alert
    visit: form.visit
    opens: form.date
    due: opens + 1 day
    reason: The CES-D answers come to {form.cesd_points} points, and {cesd_alert} or more is a clinical alert

  cognitive_alert:
    label: Cognitive alert
    assumed: The manual has no such alert. It excludes nobody.
    safety: true
    completable: true
    outlives_follow_up: true
    for_each: form in forms("mmse")
    when: form.mmse_total < mmse_cutoff
    visit: form.visit
    opens: form.date
    due: opens + 7 days
    reason: The MMSE total is {form.mmse_total}, which is under {mmse_cutoff}

  # Health events. Calls to a proxy are desk tasks, so that nobody phones for someone who has died.
  report_event:
    label: Report the health event
    source: Interviewing 5.18
    assumed: Any report from the interview's day on answers it. It is due the next day.
    completable: true
    outlives_follow_up: true
    for_each: form in forms("health_events")
    when: yes in form.outcomes and not any(report.date >= form.date for report in forms("event_report"))
    opens: form.date
    due: opens + 1 day
    reason: >-
      Record an event report for each outcome of the interview of {form.date}:
      {[item.name for item in items(form, "outcomes") if item.value == yes]}

  track_event:
    label: Fill in an event tracking form
    done_by: [event_tracking]
    source: Interviewing 5.18
    assumed: It is due the next day.
    outlives_follow_up: true
    for_each: episode in tracked_episodes
    when: not first_tracking(episode)
    subject: episode
    raised_by: first_news(episode)
    opens: first_news(episode).date
    due: opens + 1 day
    reason: Fill in one event tracking form for the episode {episode}

  request_records:
    label: Request the medical records
    source: Interviewing 5.18
    completable: true
    outlives_follow_up: true
    for_each: sheet in forms("event_tracking")
    when: sheet == first_tracking(sheet.episode)
    subject: sheet.episode
    opens: sheet.date
    due: opens + 7 days
    reason: Request the medical records of the episode {sheet.episode}

  proxy_interview:
    label: Interview the proxy
    source: Interviewing 5.18
    completable: true
    outlives_follow_up: true
    when: death.date >= randomisation.date and not any(form.date >= death.date for form in forms("health_events"))
    raised_by: death
    opens: death.date
    due: opens + 7 days
    reason: The participant has died. Give their proxy the health events interview, up to question 16

# Invented people. Most are screened on 7 January 2030, and randomised on 4 February.
examples:
  Aged 85, with 19 minutes of exercise and a doubt for the physician, passes:
    events:
      - &enrolled {type: enrolled, date: 2030-01-07, site: dallas, first_name: Éva, last_name: Ng, language: Spanish}
      - &screened
        type: interview_completed
        date: 2030-01-07
        visit: screening
        form: telephone_screening
        answers:
          {in_area: yes, q7_passed: yes, age: 85, walker: no, can_walk: yes, exercise_minutes: 19,
           communication_problem: no, q19: no, q20: no, q21: no, q22: no, q23: no, q24: no, q25: no, q26: dont_know,
           q27: no, q28: no, cancer_skin: yes, cancer_listed: no, cancer_other: no, q32: no, q33: no, q34: no, q35: no,
           q36: no, q37: no, q38: no, physical_therapy: no, other_trial: no}
    expect:
      acrostic: NGXEV
      eligibility: {trial: true}
      warning: q26
      visits: {screening: completed, s01: {target: 2030-01-21}, f03: null}
      tasks: [{kind: schedule_visit, opens: 2030-01-07, due: 2030-01-21}]

  A lasting exclusion closes the screening, even with answers missing:
    events:
      - *enrolled
      - type: interview_completed
        date: 2030-01-07
        visit: screening
        form: telephone_screening
        answers:
          {in_area: dont_know, age: 69, cancer_listed: yes, cancer_in_treatment: yes}
    expect:
      reasons: {trial: [area, age, cancer, incomplete]}
      visits: {s01: null}
      tasks: [{kind: close_screening, due: 2030-01-14}]

  A listed cancer needs the answer about treatment:
    events:
      - *enrolled
      - type: interview_completed
        date: 2030-01-07
        visit: screening
        form: telephone_screening
        answers:
          {cancer_listed: yes, in_area: yes, q7_passed: yes, age: 70, walker: no, can_walk: yes, exercise_minutes: 0,
           communication_problem: no, q19: no, q20: no, q21: no, q22: no, q23: no, q24: no, q25: no, q26: no, q27: no,
           q28: no, cancer_skin: no, cancer_other: no, q32: no, q33: no, q34: no, q35: no, q36: no, q37: no, q38: no,
           physical_therapy: no, other_trial: no}
    expect:
      reasons: {trial: [incomplete]}
      tasks: [review_screening]

  An event with no known day clears 6 months after the screening, later than the therapy:
    events:
      - *enrolled
      - type: interview_completed
        date: 2030-01-07
        visit: screening
        form: telephone_screening
        answers:
          {q35: yes, q35_date: dont_know, physical_therapy: yes, physical_therapy_end: 2030-03-01, in_area: yes,
           q7_passed: yes, age: 70, walker: no, can_walk: yes, exercise_minutes: 0, communication_problem: no,
           q19: no, q20: no, q21: no, q22: no, q23: no, q24: no, q25: no, q26: no, q27: no, q28: no, cancer_skin: no,
           cancer_listed: no, cancer_other: no, q32: no, q33: no, q34: no, q36: no, q37: no, q38: no, other_trial: no}
    expect:
      reasons: {trial: [recent_event, physical_therapy]}
      tasks: [{kind: rescreen, opens: 2030-07-07, due: 2030-07-14}]

  An event a day short of 6 months ago excludes, and refusing another call closes the screening:
    events:
      - *enrolled
      - type: interview_completed
        date: 2030-01-07
        visit: screening
        form: telephone_screening
        answers:
          {q32: yes, q32_date: 2029-07-08, may_recontact: refused, in_area: yes, q7_passed: yes, age: 70, walker: no,
           can_walk: yes, exercise_minutes: 0, communication_problem: no, q19: no, q20: no, q21: no, q22: no, q23: no,
           q24: no, q25: no, q26: no, q27: no, q28: no, cancer_skin: no, cancer_listed: no, cancer_other: no, q33: no,
           q34: no, q35: no, q36: no, q37: no, q38: no, physical_therapy: no, other_trial: no}
    expect:
      reasons: {trial: [recent_event]}
      tasks: [close_screening]
      recontact: null

  A waived first visit asks for a decision:
    events:
      - *enrolled
      - *screened
      - {type: visit_waived, date: 2030-01-25, visit: s01, reason: Cannot travel}
    expect:
      visits: {s01: missed, s02: null}
      tasks: [{kind: randomise, opens: 2030-01-25, due: 2030-02-01}]

  An arm with no screening is kept with a warning, and a later arm does not move the visits:
    events:
      - {type: enrolled, date: 2030-01-07, site: stanford, closeout_month: 15}
      - {type: arm_assigned, date: 2030-01-31, arm: education}
      - {type: arm_assigned, date: 2030-02-20, arm: activity}
    expect:
      warning: not eligible
      visits: {f03: {target: 2030-04-30}, f15: null, closeout: {target: 2031-04-30}}

  Closing the 6-month mailing leaves the 12-month one to do:
    events:
      - *enrolled
      - *screened
      - &first_visit {type: visit_completed, date: 2030-01-21, visit: s01}
      - &second_visit {type: visit_completed, date: 2030-02-04, visit: s02}
      - &randomised {type: arm_assigned, date: 2030-02-04, arm: education}
      - {type: task_completed, date: 2030-07-21, kind: mail_questionnaires}
      - {type: visit_completed, date: 2030-08-04, visit: f06}
      - {type: interview_completed, date: 2030-11-04, visit: f09, form: disability}
      - {type: interview_completed, date: 2030-11-04, visit: f09, form: health_events}
    expect:
      scores: {health_events: {reference_date: 2030-01-21}}
      eligibility: {events_since: 2030-11-04}
      tasks:
        - {kind: schedule_visit, visit: f12, opens: 2031-01-07}
        - {kind: mail_questionnaires, visit: f12, opens: 2031-01-14, due: 2031-01-21, language: Spanish}
        - {kind: proxy_walk, visit: f06, opens: 2030-08-04}

  Seven CES-D items reach 21 with no total, and the alert outlives a withdrawal:
    events:
      - *enrolled
      - *screened
      - *first_visit
      - type: form_completed
        date: 2030-02-04
        visit: s02
        form: hrql
        answers: {cesd_1: 3, cesd_2: 3, cesd_3: 3, cesd_4: 0, cesd_5: 3, cesd_6: refused, cesd_7: 3, cesd_8: 0}
      - {type: disposition_changed, date: 2030-02-05, disposition: withdrawn}
    expect:
      scores: {hrql: {cesd_total: null}}
      tasks: [{kind: depression_alert, visit: s02, due: 2030-02-05}]

  A QWB-SA filled in 15 days earlier counts, with a warning:
    events:
      - *enrolled
      - *screened
      - *first_visit
      - {type: form_completed, date: 2030-02-04, visit: s02, form: qwb, answers: {qwb_score: 0.64, completed_on: 2030-01-20}}
    expect:
      scores: {qwb: {qwb_utility: 0.64}}
      warning: more than 14 days

  A nursing stay is not tracked, but a fracture there is, and so is a stay at an unknown place:
    events:
      - *enrolled
      - *screened
      - *first_visit
      - *second_visit
      - *randomised
      - type: form_completed
        date: 2030-03-01
        form: event_report
        answers: {episode: march, event_type: hospital_stay, facility: nursing}
      - type: form_completed
        date: 2030-03-05
        form: event_report
        answers: {episode: march, event_type: fracture, facility: nursing}
      - type: form_completed
        date: 2030-04-02
        form: event_report
        answers: {episode: april, event_type: hospital_stay, facility: dont_know}
    expect:
      tasks:
        - follow_up_call
        - {kind: track_event, subject: march, opens: 2030-03-05}
        - {kind: track_event, subject: april, due: 2030-04-03}

  A death report stops the calls, and is tracked once, under its own episode:
    events:
      - *enrolled
      - *screened
      - *first_visit
      - *second_visit
      - *randomised
      - type: form_completed
        date: 2030-03-01
        form: event_report
        answers: {episode: stroke, event_type: death}
    expect:
      disposition: died
      recontact: null
      visits: {f03: cancelled}
      tasks: [{kind: track_event, subject: stroke}, {kind: proxy_interview, due: 2030-03-08}]

  A death before randomisation needs records once, and no proxy interview:
    events:
      - *enrolled
      - *screened
      - {type: disposition_changed, date: 2030-01-15, disposition: died}
      - {type: form_completed, date: 2030-01-16, form: event_tracking, answers: {episode: death}}
      - {type: form_completed, date: 2030-01-18, form: event_tracking, answers: {episode: death}}
    expect:
      tasks: [{kind: request_records, subject: death, opens: 2030-01-16, due: 2030-01-23}]

  An episode needs a real label:
    events:
      - *enrolled
      - type: form_completed
        date: 2030-03-01
        form: event_report
        answers: {episode: dont_know, event_type: fracture}
    expect:
      refused: is not a label
