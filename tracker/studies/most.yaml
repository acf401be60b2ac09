# The follow-up telephone interview of the Multicenter Osteoarthritis Study.
# `source` is the section of its operations manual (chapter 2H). `assumed` marks a choice where that is silent.
study: most
title: MOST
source: Telephone Interview
timezone: America/Chicago

safety_corrections:
  late_surgery: A surgery that comes to light after the interview may have left a pacemaker, so no scan is cleared until it is reviewed.
  papers_not_seen: Someone with metal or an implant that needs papers is not cleared to scan on a promise of them.
  papers_rejected: Papers that fail to show that an MRI is safe rule the MRI out.
  review_failed: A review that finds an MRI unsafe blocks it, even with no other conflict and after a new interview.
  other_reason_earlier: A reason against MRI that one interviewer knew of is not lost when the next leaves it out.
  review_outdated: A review does not clear an implant that a later interview reports under another visit.
  knee_replacement_unrecorded: A knee replacement that is mentioned and not recorded holds the MRI, so its wait is not missed.
  leave_to_call_again: Someone who asks not to be called again after a cognitive stop is not called for later contacts.
  moca_not_as_due: A MoCA that is left out is pointed out, so that memory trouble does not go unnoticed.
  not_while_driving: The interviewer checks that the participant is not driving before asking anything else.

sites:
  iowa:
    label: MOST clinic, University of Iowa
    phone: 319-555-0100
    assumed: The manual gives no number. Put the clinic's own here before any letter goes out.
  alabama:
    label: MOST clinic, University of Alabama at Birmingham
    phone: 205-555-0100
    assumed: The manual gives no number. Put the clinic's own here before any letter goes out.

consent_scopes:
  mri: Having MRI scans

parameters:
  surgery_wait:
    value: 2 months
    label: No MRI for this long after a surgery
    source: Telephone Interview 4.4
    assumed: The manual speaks of both 6 weeks and 2 months. The stricter is used.
  sens_wait:
    value: 9 months
    label: No MOST-SENS visit for this long after a knee replacement
    source: Telephone Interview 4.3
  sens_lookback:
    value: 24 months
    label: A first knee replacement this recent qualifies for MOST-SENS
    source: Telephone Interview 4.3
  moca_age:
    value: 70
    label: The MoCA is given from this age
    source: Telephone Interview, Appendix 1
  moca_cutoff:
    value: 17
    label: A MoCA total of this or less stops the interview
    source: Telephone Interview, Appendix 1
  mail_time:
    value: 7 days
    label: The time that a letter needs
    assumed: The manual says only that there may not be time to mail one.
  attempt_limit:
    value: 10
    label: Unanswered calls before tracing starts
    assumed: The manual leaves the number to each field center.
  study_end:
    value: none
    label: The last day on which anyone is called or reminded

contact:
  source: Telephone Interview 3
  assumed: The manual asks for many attempts at varied times, and gives no waits. These are the defaults.

# Enrolment is dated the first MOST clinic visit.
attributes:
  cohort: {choices: [existing, new], required: true}
  birth_date: {required: true}
  sex: {required: true}
  right_knee_imaging: {type: yes_no, default: yes, label: Right knee eligible for imaging}
  left_knee_imaging: {type: yes_no, default: yes, label: Left knee eligible for imaging}
  ct_eligible: {type: yes_no, default: yes, label: Eligible for CT by x-ray grade}
  prior_mri_reason: {type: text, label: Earlier reason against MRI, source: "Telephone Interview, Appendix 2, item 10a"}

# The surgeries that need no wait before an MRI (Appendix 5). Any other procedure is free text.
procedures:
  adhesion_manipulation: Adhesions broken up or manipulated, with no operation
  needle_biopsy: Biopsy with no cut
  needle_cyst_removal: Cyst drawn off by needle
  dental_bridgework: Dental bridge
  dental_filling: Tooth filled
  ultrasound_stone_destruction: Kidney, bladder or urethral stones broken up by ultrasound
  dilation_and_curettage: D&C, unless to end a pregnancy or after a birth
  nerve_anesthetic_injection: Anesthetic injected into a peripheral nerve
  spine_anesthetic_injection: Anesthetic injected into the spine
  spine_other_injection: Anything else injected into the spine
  joint_injection: Injection into a joint or a ligament
  iv_catheter: Catheter for IV fluids, unless indwelling
  nonmetal_foreign_body_removal: Glass or another object taken out, unless metal
  periodontal_surgery: Gum surgery
  radial_keratotomy: Radial keratotomy
  hemorrhoid_banding: Hemorrhoids banded
  skin_biopsy: Skin biopsy
  spinal_tap: Spinal tap, with nothing implanted
  skin_cancer_removal: Skin cancer removed
  superficial_suture: Shallow cut stitched
  wart_removal: Wart removed

# A visit's window is that of its telephone contact. 144m and 168m are the rounds: an interview, then a clinic visit.
visits:
  144m:
    label: 144-month visit
    source: Telephone Interview 1, 5
    assumed: >-
      The target is 4 weeks before the 144th month from the first clinic visit.
      The missed-visit interview finishes a round as the clinic visit does.
    applies: cohort == "existing"
    target: enrolment + 144 months - 28 days
    window: 14 days
    forms: [telephone_interview]
    finished_by: [visit_completed, missed_visit_interview]
    cancelled_if: after_leaving(visit)
    bookable: &after_the_interview
      from: latest("telephone_interview", visit).date + 14 days
      until: latest("telephone_interview", visit).date + 42 days
      ideal: latest("telephone_interview", visit).date + 28 days
    booking_script: &booking_script  # Appendices 6A and 6B
      - when: step == "no_visit" and not declined
        note: The interview leaves them no clinic visit. Do not book one; give the missed-visit interview.
      - Let's find a day for your clinic visit. Could you get your calendar? Which days of the week suit you best?
      - note: Agree on a day and a time, and read them back.
      - when: mri
        say: >-
          Please allow about 4 hours. There will be a short questionnaire, an interview about your knees and your
          medications, and MRI scans{", a CT scan" if ct else ""} and X-rays of the knees that we can image.
      - when: not mri
        say: >-
          Please allow about 3 hours. There will be a short questionnaire, an interview about your knees and your
          medications, and X-rays of the knees that we can image.
      - We will also take some measurements and do some exams. You have had some of them before, and a few may be new.
      - when: needs_review
        say: We have something to check before we know whether you can have an MRI. With one, the visit takes about 4 hours.
      - &bring_medications >-
        Please bring every prescription medication that you have taken in the 30 days before the visit, and any that
        you have had in the past 12 months by injection, through a tube into a vein, or from a skin patch.
        Bring them in their containers, so that we can copy the names and doses.
      - &bring_papers
        when: mri_documentation
        say: >-
          Please also bring a card or a letter from your doctor which shows that an MRI is safe for you.
          We cannot do the scan without it.
      - >-
        We will confirm the visit by letter, or by phone if time is short. The letter comes with a questionnaire.
        Please fill that in at home and bring it with you.
      - &questions What questions do you have for me?
      - &goodbye >-
        If anything comes up, my name is {caller} and you can reach us at {clinic.phone or "the clinic"}.
        Thank you for your time, and for being part of MOST. Goodbye.
  interim_1:
    label: First interim call
    source: Telephone Interview 1
    assumed: The manual gives two interim calls, but not their days. They are spaced evenly.
    applies: cohort == "new" or visit("144m").completed
    target: anchor + 8 months
    window: 14 days
    forms: [interim_call]
    finished_by: [interim_call]
    cancelled_if: after_leaving(visit)
  interim_2:
    label: Second interim call
    source: Telephone Interview 1
    assumed: The manual gives two interim calls, but not their days. They are spaced evenly.
    applies: cohort == "new" or visit("144m").completed
    target: anchor + 16 months
    window: 14 days
    forms: [interim_call]
    finished_by: [interim_call]
    cancelled_if: after_leaving(visit)
  168m:
    label: 168-month visit
    source: Telephone Interview 3, 5
    assumed: Both cohorts have it, whether or not the 144-month visit took place.
    target: anchor + 24 months
    window: 14 days
    forms: [telephone_interview]
    finished_by: [visit_completed, missed_visit_interview]
    cancelled_if: after_leaving(visit)
    bookable: *after_the_interview
    booking_script: *booking_script

forms:
  telephone_interview:
    label: Follow-up telephone interview
    source: Telephone Interview 4
    visit: required
    certified_for: []  # Until revoked: section 8.2 sets no end.
    assumed: >-
      The wording is not the manual's. Its order and its question numbers are kept; it gives no numbers from 9 to 16.
    papers: [prior-visits]
    reports: &anything_that_comes_up
      [surgery_reported, knee_replacement_reported, hip_replacement_reported, details_changed, concern_reported]
    script:
      - note: >-
          Speak with the participant, not with someone on their behalf. Read each question slowly and as it stands,
          stay neutral, and tell them when you pause to type.
    fields:
      # Before the questions (1, 3)
      able_to_talk:
        section: Before you start
        type: yes_no
        label: Free to talk, and neither driving nor watching television
        ask: Are you somewhere quiet where you can talk, and not driving or watching television?
      further_contacts:
        type: yes_no
        label: Interested in two more visits and two calls
        source: Telephone Interview 1
        assumed: The manual asks this of the existing cohort at 144 months, and gives no wording or place for it.
        ask_if: cohort == "existing" and visit == "144m"
        ask: >-
          MOST is continuing, with two more clinic visits about two years apart and two phone calls between them.
          Would you be interested in taking part?
        after:
          - when: further_contacts == no
            note: Ask whether they will still answer today's questions. Mark "no" at 19b, or they will be called again.

      # Knee symptoms and general health (4.1)
      right_pain_year:
        section: A. Knee symptoms and general health
        script: >-
          We will begin with pain, aching or stiffness in your knees or around them.
          I will ask about your right knee first, and after that about your left.
        number: 1
        type: yes_no
        label: Right knee painful, aching or stiff in the last 12 months
        ask: At any time in the last 12 months, has your right knee been painful, aching or stiff?
      right_pain_year_most_days:
        number: 1a
        type: yes_no
        label: Right knee, on most days of at least one of those months
        ask_if: right_pain_year not in [no, dont_know]
        ask: >-
          In those 12 months, was there at least one month when your right knee was painful, aching or stiff on most
          days? "Most days" means more than half of the days in a month.
      right_pain_month:
        number: 2
        type: yes_no
        label: Right knee painful, aching or stiff in the last 30 days
        ask_if: right_pain_year not in [no, dont_know]
        ask: At any time in the last 30 days, has your right knee been painful, aching or stiff?
      right_pain_month_most_days:
        number: 2a
        type: yes_no
        label: Right knee, on most of those days
        ask_if: right_pain_year not in [no, dont_know] and right_pain_month not in [no, dont_know]
        ask: >-
          Was your right knee painful, aching or stiff on most of those 30 days?
          As before, "most days" means more than half of them.
      left_pain_year:
        script: Now for your left knee.
        number: 3
        type: yes_no
        label: Left knee painful, aching or stiff in the last 12 months
        ask: At any time in the last 12 months, has your left knee been painful, aching or stiff?
      left_pain_year_most_days:
        number: 3a
        type: yes_no
        label: Left knee, on most days of at least one of those months
        ask_if: left_pain_year not in [no, dont_know]
        ask: >-
          In those 12 months, was there at least one month when your left knee was painful, aching or stiff on most
          days? "Most days" means more than half of the days in a month.
      left_pain_month:
        number: 4
        type: yes_no
        label: Left knee painful, aching or stiff in the last 30 days
        ask_if: left_pain_year not in [no, dont_know]
        ask: At any time in the last 30 days, has your left knee been painful, aching or stiff?
      left_pain_month_most_days:
        number: 4a
        type: yes_no
        label: Left knee, on most of those days
        ask_if: left_pain_year not in [no, dont_know] and left_pain_month not in [no, dont_know]
        ask: >-
          Was your left knee painful, aching or stiff on most of those 30 days?
          As before, "most days" means more than half of them.
      general_health:
        number: 5
        label: General health, as they rate it
        choices: [excellent, very_good, good, fair, poor]
        ask: "Taking everything together, how would you rate your health: excellent, very good, good, fair or poor?"

      # The 5-minute MoCA (Appendix 1). It is licensed: give it from the study's own copy.
      age_confirmed:
        section: B. Memory and thinking
        number: 6
        type: yes_no
        label: Confirms the age on record
        ask: Our records say that you are {age(birth_date, date)} years old. Is that right?
        after:
          - when: age_confirmed == no
            note: >-
              Ask for their date of birth, unless that would upset them, and record it as a change of details.
              The MoCA goes by their real age.
      moca_status:
        number: 7
        label: MoCA
        choices: [administered, not_eligible, refused, clinic_discretion]
        script:
          - when: moca_due
            note: The MoCA is due. Mark "administered" and give it, or mark why you do not.
          - when: not moca_due and moca_given_before
            note: They have had the MoCA in this round. Do not repeat it; mark "clinic discretion".
          - when: not moca_due and not moca_given_before
            note: Do not give the MoCA, which is for the existing cohort from the age of {moca_age}. Mark "not eligible".
      moca_assisted:
        type: yes_no
        label: Someone is helping with the interview
        ask_if: moca_status == "administered"
        script: >-
          The next part is about memory, and we ask it of everyone in your age group.
          Please turn off any radio or television, and go somewhere quiet if you can.
        ask: Is anyone helping you with this call?
      moca_parts:
        label: MoCA
        type: integer
        min: 0
        ask_if: moca_status == "administered"
        script:
          - note: >-
              The MoCA is licensed, so its words are not shown here. Read it from the study's own copy, with a stopwatch
              at hand, and enter the counts below. Allow 3 seconds or more for each answer. Give no help, and do not say
              how they are doing: if they ask, thank them for trying. Watch for signs of distress.
        items:
          moca_immediate: {number: 7a, label: "Immediate recall, first trial: words", max: 5}
          moca_fluency: {number: 7b, label: "Fluency: words"}
          moca_orientation: {number: 7c-e, label: "Orientation: items right", max: 6}
          moca_recall_free: {number: 7f, label: "Delayed recall with no cue: words", max: 5}
          moca_recall_cued: {number: 7f, label: "Delayed recall after a cue: words", max: 5}
      continue_interview:
        number: 8
        type: yes_no
        label: The interview goes on
        script:
          - when: not low_moca
            note: Mark "yes" and go on, unless they cannot continue. A "no" means that they have no clinic visit.
          - when: low_moca
            note: >-
              The MoCA total so far is {moca_total}. A final total of {moca_cutoff} or less stops the interview: mark "no".
              Mark "yes" only if you judge their answers fairly or very reliable, as when poor hearing explains the score.

      # Knee replacements (4.3)
      knee_replaced_since:
        section: C. Knee replacements
        number: 9
        type: yes_no
        label: A knee replaced since the last contact
        script:
          - note: >-
              Replaced, by our records? Right knee: {said_replaced("knee", "right")}.
              Left knee: {said_replaced("knee", "left")}.
        ask: Since we last spoke with you, on {contact_before(this).date}, have you had either knee replaced?
        note: Mark "yes" only for an operation that is not yet on record. A second one on the same knee is a revision.
        reports: [knee_replacement_reported]
        after:
          - when: knee_replaced_since == yes
            say: Which knee was it? When was the operation? Was that the first time that knee was replaced?
            note: &probe_the_date >-
              Probe for the day. If they cannot give it, enter the month, or failing that the year.
              Either counts from its first day, so get the exact day of anything recent.
      mri_willing:
        number: 10
        type: yes_no
        label: Willing to have an MRI if eligible
        script: MRI scans tell us a great deal in this study, so I would like to find out whether you can have one.
        ask: If it turns out that you can, are you willing to have an MRI?
        after:
          - when: past_mri_reasons
            note: "Reasons against an MRI are on record (item 10a): {past_mri_reasons}. Ask whether each still holds."

      # MRI (4.4). Only a plain "no" to surgery skips the implants.
      surgery_since:
        section: D. MRI eligibility
        number: 11
        type: yes_no
        label: Any surgery or implant since the first MOST clinic visit
        script: These next questions tell us whether an MRI is safe for you.
        ask: >-
          Your first MOST clinic visit was on {enrolment}.
          Since then, have you had surgery of any kind, or had anything implanted in your body?
        note: >-
          Joint replacements count. On record: {operations_in_words or "none"}.
          If they mention an implant from before that visit, mark it as another reason at 15.
        reports: [surgery_reported, hip_replacement_reported]
        after:
          - when: surgery_since == yes
            say: What was the surgery or the implant? When was it done? Were there any others?
            note: *probe_the_date
          - when: surgery_since == yes
            note: >-
              Add each one that is not on record. Choose a procedure from the list only if it fits exactly:
              those need no wait, and any other needs {surgery_wait}. Mark every implant that they name below, too.
          - when: surgery_since == no and (past_mri_reasons or unsafe_operations)
            note: This may not agree with what is on record. Probe it before you go on.
      unsafe_implants:
        number: 12a
        label: Implants that rule out an MRI
        type: yes_no
        ask_if: surgery_since != no
        ask: I will read a list of implants. For each one, please tell me whether it has been put in your body.
        items:
          electronic_implant:
            label: Electronic implant or device, a cochlear one included
            ask: Any electronic implant or device, for example a cochlear implant?
          magnetic_implant:
            label: Magnetic implant or device, dental and eye ones included
            ask: Anything magnetic, for example dentures or a dental implant held by magnets, or a magnetic eye implant?
          pacemaker: {label: Heart pacemaker, ask: "A pacemaker for your heart?"}
          defibrillator: {label: Defibrillator in the chest, ask: "A defibrillator for your heart?"}
          internal_wires:
            label: Wires or electrodes inside the body
            ask: Wires or electrodes, for example from a pacemaker, or to help a bone grow or fuse?
          neurostimulator:
            label: Nerve, spinal cord or stomach stimulator
            ask: A nerve stimulator, for example for the spinal cord or the stomach?
          drug_pump:
            label: Implanted pump for insulin or another drug
            ask: A pump for insulin or another drug, put in by surgery?
          tissue_expander:
            label: Tissue expander that has a magnetic port
            ask: A tissue expander that has a magnetic port, as some inflatable breast implants do?
          aneurysm_clip:
            label: Surgery, clip or coil for a brain aneurysm
            ask: A clip or a coil for a brain aneurysm, or any surgery for one?
      conditional_implants:
        number: 12b
        label: Implants that need papers
        type: yes_no
        ask_if: surgery_since != no
        ask: Here is a second list. Again, please tell me whether each one has been put in your body.
        items:
          stent: {label: "Stent, filter, coil or clip", ask: "A stent, a filter, a coil or any clips?"}
          shunt: {label: Shunt in the spine or the brain, ask: "A shunt in your spine or your brain?"}
          vascular_port:
            label: Port or catheter in a blood vessel, a PICC line included
            ask: A port or a catheter into a blood vessel, for example a central line or a PICC line?
          ear_implant:
            label: Ear implant or prosthesis, but not an ordinary hearing aid
            ask: A hearing device or an artificial part put in your ear by surgery? An ordinary hearing aid does not count.
          eyelid_implant: {label: "Spring, wire or weight in an eyelid", ask: "A spring, a wire or a weight in an eyelid?"}
          penile_implant:
            label: Penile implant
            ask: An implant or a prosthesis in the penis?
            ask_if: surgery_since != no and sex != "female"
          heart_valve: {label: Replacement heart valve, ask: "A replacement heart valve?"}
      metal:
        number: 13
        label: Injuries by metal since the first MOST clinic visit
        type: yes_no
        ask: Now two questions about injuries since your first MOST clinic visit, on {enrolment}.
        items:
          metal_in_eye:
            label: Metal in an eye that needed medical care
            ask: Since then, have you needed medical care because bits of metal got into an eye?
          metal_in_body:
            label: Shrapnel, a pellet, a bullet or other metal in the body
            ask: Since then, has an injury put metal into your body, for example shrapnel, a BB or a bullet?
      mri_documentation:
        number: 14
        type: yes_no
        label: "Has, or will ask a doctor for, papers showing that an MRI is safe"
        ask_if: flagged(this, "conditional_implants") or flagged(this, "metal")
        ask: >-
          We would need to see medical records before we could tell whether an MRI is safe for you.
          Do you have them, or are you willing to ask your doctor for them?
        note: A card or a doctor's letter saying that an MRI is safe will do. In doubt, ask the MRI technologist.
        after:
          - when: mri_documentation == yes
            say: Thank you. Please bring them to your visit, as we cannot do the scan without them.
          - when: mri_documentation in [no, dont_know, refused]
            say: That is fine. To be safe, we will leave the MRI out of your visit.
      mri_other_reason:
        number: 15
        type: yes_no
        label: "For the interviewer: any other reason against an MRI"
        note: For example, they will not have another scan, or they spoke of metal that no question covers.
      mri_other_reason_text: {type: text, label: The other reason, ask_if: mri_other_reason == yes}
      surgery_planned:
        number: 16
        type: yes_no
        label: Surgery planned within a month
        ask: Do you have any surgery planned for the coming month?
        reports: [surgery_reported]
        after:
          - when: surgery_planned == yes
            say: What day is it set for? And so that we can time your MRI, what kind of surgery will it be?
            note: Unless it is on the list, the visit must come before it, or {surgery_wait} after it with a new interview.

      # Reliability, interest and the interviewer's view (4.5, 4.6, Appendix 6C)
      reliability:
        section: Reliability and the clinic visit
        number: 17
        label: "For the interviewer: how reliable the answers are"
        choices: [very, fairly, not_very, unreliable]
        assumed: The manual names only "very" and "fairly".
        after:
          - note: Question 18, the type of contact, is worked out from the answers and shown when you save.
      interested:
        number: 19
        type: yes_no
        label: Interested in a clinic visit
        script:
          - when: not no_clinic_visit
            say: Thank you for answering my questions. We would like to see you at the clinic. Would you be willing to come in?
          - when: no_clinic_visit
            note: They have no clinic visit, so do not offer one. Mark "no".
      not_interested_reason:
        number: 19a
        type: text
        label: Why not
        ask_if: interested != yes
        optional: true
        script:
          - when: interested in [no, dont_know, refused] and not no_clinic_visit
            say: We value your part in this study. May I ask what keeps you from coming to the clinic just now?
            note: If they only want time to think, mark "don't know" at 19 and agree on a time to call back.
      continue_in_study:
        number: 19b
        type: yes_no
        label: "For the interviewer: should stay in the study"
        note: >-
          A "no" cancels every later visit and call. Mark it if, say, their memory is failing or they are unhappy with
          the study. If they want no more contact at all, report that as a concern too.
      stays_on_line:
        number: 20
        type: yes_no
        label: Will take the missed-visit interview now
        ask_if: interested == no and continue_interview != no
        ask: >-
          Could you stay on the line for about another 15 minutes? I have a few more questions, about your knees and
          hips, your medications and your health.
        after:
          - when: stays_on_line in [no, dont_know, refused]
            say: Could I call you back for those questions? When would suit you?
            note: Log the time as a callback. If they decline that too, a coordinator waives the visit, which ends these calls.
          - when: stays_on_line in [no, dont_know, refused]
            label: If they decline a callback too
            say: &if_you_change_your_mind >-
              I understand. If you change your mind, ask for {caller} at {clinic.phone or "the clinic"}.
              Is there anything that you would like to ask me? Thank you for your time. Goodbye.
      hearing_trouble:
        section: Your view of the call
        number: 21a
        label: "For the interviewer: trouble hearing the questions"
        choices: {no: "no", throughout: throughout, moca_only: in the MoCA only}
      other_person: {number: 21b, type: yes_no, label: "For the interviewer: someone else in the room took part"}
      distractions: {number: 21c, type: yes_no, label: "For the interviewer: distractions in the room"}
      connection_trouble: {number: 21d, type: yes_no, label: "For the interviewer: trouble with the line"}
    stops:
      not_now:
        when: able_to_talk in [no, dont_know, refused]
        after: able_to_talk
        script:
          - say: Then let's not do this now. When would be a good time to call you back?
            note: >-
              If they are driving, end the call at once. If they can turn the television off, change the answer and go on.
              Otherwise leave this form unsaved, and log a callback.
      cognitive:
        when: stopped
        after: continue_interview
        resume_at: reliability
        script:
          - when: continue_interview != no
            note: The score is low. Answer question 8 before you say anything more.
          - when: continue_interview == no and low_moca
            say: >-
              Some of your answers suggest that there may be changes in your memory. It would be worth talking to your
              own physician about that. I have just a few more questions before we finish.
          - when: continue_interview == no
            note: >-
              The interview stops here. Answer 17 to 21 yourself and save. Then, with them still on the line, give the
              short version of the missed-visit interview.
      both_knees:
        when: not stopped and "both_knees_replaced" in reasons("contact")
        after: knee_replaced_since
        resume_at: reliability
        script:
          - note: Both knees are replaced and neither qualifies for MOST-SENS, so they have no clinic visit and no MRI.
      unwilling:
        when: not stopped and mri_willing == no
        after: mri_willing
        resume_at: reliability
        script: That is fine. You can take part without an MRI.
      unsafe_implant:
        when: not stopped and any(answer in [yes, dont_know, refused] for answer in unsafe_implants)
        after: unsafe_implants
        resume_at: reliability
        script: Thank you. To be safe, we will not do an MRI. You can take part in the rest of the visit.
    closing:
      - say: Before we go on, are your address and your phone numbers still the same?
        when: able_to_talk not in [no, dont_know, refused] and not stopped
        note: Add any change to their details. Look over the form for gaps while they are still on the line.
      - when: interested == yes and not no_clinic_visit
        note: Save, and book the visit. Its script is on the booking page.
      - when: stopped or stays_on_line == yes
        note: Save, and go straight on to the missed-visit interview.
    values:
      moca_given_before: >-
        any(other.moca_status == "administered" and other.order < order for other in forms("telephone_interview", visit))
      moca_due: cohort == "existing" and age(birth_date, date) >= moca_age and not moca_given_before
      low_moca: moca_total <= moca_cutoff
      stopped: continue_interview == no or (low_moca and moca_recall_free != none and continue_interview != yes)
      no_clinic_visit: >-
        continue_interview == no or "both_knees_replaced" in reasons("contact")
        or ((this if moca_status == "administered" else last_moca).low_moca and not overrides_moca(this))
    scores:
      moca_total:
        label: MoCA total
        source: Telephone Interview, Appendix 1
        value: >-
          number(moca_immediate, 0) + min(number(moca_fluency, 0) / 2, 9) + number(moca_orientation, 0)
          + 2 * number(moca_recall_free, 0) + number(moca_recall_cued, 0)
          if moca_status == "administered" else none
    checks:
      - when: able_to_talk in [no, dont_know, refused]
        source: Telephone Interview 3
        field: able_to_talk
        refuse: means that the interview cannot be given now. Log a callback instead
      - when: further_contacts == no and continue_in_study != no
        source: Telephone Interview 1, 4.6
        field: further_contacts
        warn: cancels nothing by itself. They will be called for later contacts unless continue_in_study is no
      - when: number(moca_recall_free, 0) + number(moca_recall_cued, 0) > 5
        field: moca_recall_cued
        refuse: with moca_recall_free, is more than the 5 words that were read
      - when: moca_status == "administered" and not moca_due
        source: Telephone Interview, Appendix 1
        field: moca_status
        warn: is not due. The MoCA is for the existing cohort from the age of {moca_age}, once in a round
      - when: moca_due and moca_status not in ["administered", "refused", "clinic_discretion"]
        source: Telephone Interview, Appendix 1
        field: moca_status
        warn: leaves out a MoCA that is due at the age of {age(birth_date, date)}. Give it, or say why it was not given
      - when: low_moca and not overrides_moca(this)
        safety: true
        source: Telephone Interview, Appendix 1
        prompt: >-
          The MoCA stops this interview. Suggest that they talk to their physician about their memory,
          give the short missed-visit interview, and ask whether we may call again.

  missed_visit_interview:
    label: Missed-visit interview
    assumed: The manual does not give its questions.
    visit: required
    papers: [prior-visits]
    reports: *anything_that_comes_up
    script:
      - note: >-
          The manual's chapter does not print this interview's questions. Read them from the study's Missed Clinic Visit
          Telephone Interview workbook. Add any surgery, replacement or new contact details, their next of kin's included.
    fields:
      short_version:
        type: yes_no
        label: "The short version, after a cognitive stop"
        note: The short version is the workbook's questions on joint replacements alone.
      may_contact_again:
        type: yes_no
        label: May be contacted again
        source: Telephone Interview, Appendix 1
        ask: Would it be all right for us to get in touch with you again?
        note: Ask this last. A "no" cancels every later visit and call.
      comments: {type: text, optional: true}
    closing:
      - when: may_contact_again != no and last_interview.continue_in_study != no and next_contact(visit)
        say: We expect to call you next around {next_contact(visit)}.
      - *questions
      - *goodbye

  interim_call:
    label: Interim call
    assumed: The manual does not give its questions.
    visit: required
    papers: [prior-visits]
    reports: *anything_that_comes_up
    script:
      - note: >-
          The manual's chapter does not print this call's questions. Read them from the study's own form.
          Add any surgery, replacement or new contact details.
    fields:
      comments: {type: text, optional: true}
    closing: [*questions, *goodbye]

values:
  # Rounds
  anchor:
    label: The day from which the later contacts count
    source: Telephone Interview 3
    assumed: Without a 144-month clinic visit it is enrolment + 144 months, and for the new cohort enrolment.
    value: enrolment if cohort == "new" else visit("144m").attended or enrolment + 144 months
  round:
    label: The current round
    value: visit("144m") if cohort == "existing" and visit("144m").status not in ["completed", "missed"] else visit("168m")
  interview:
    label: The latest interview of the current round
    value: latest("telephone_interview", round)
  appointment: round.appointment
  last_interview: latest("telephone_interview")
  last_missed_visit: latest("missed_visit_interview")
  after_leaving(visit):
    label: The visit comes after an interview which found that they should not stay, or may not be called again
    source: Telephone Interview 4.6, Appendix 1
    value: >-
      (last_interview.continue_in_study == no and visit.position > last_interview.visit.position)
      or (last_missed_visit.may_contact_again == no and visit.position > last_missed_visit.visit.position)

  # Cognition
  last_moca:
    label: The round's latest interview in which the MoCA was given
    source: Telephone Interview, Appendix 1
    value: last([form for form in forms("telephone_interview", round) if form.moca_status == "administered"])
  overrides_moca(form):
    label: The interviewer went on, and trusts the answers
    source: Telephone Interview, Appendix 1
    value: form.continue_interview == yes and form.reliability in ["very", "fairly"]

  # Joints and surgery
  knees: "[joint for joint in replacements if joint.joint == 'knee']"
  replaced(side): any(knee.side == side for knee in knees)
  sens_knees:
    label: First knee replacements that are recent enough for MOST-SENS, at the interview or else today
    source: Telephone Interview 4.3
    value: >-
      [knee for knee in knees
      if knee.revision == no and knee.surgery_date + sens_lookback >= (interview.date or today)]
  operations: surgeries + replacements
  unsafe_operations:
    label: Surgeries and replacements that are not MRI-safe
    source: Telephone Interview, Appendix 5
    value: >-
      [op for op in operations if not (op.mri_safe == yes if answered(op.mri_safe) else op.procedure in procedures)]
  late_operations:
    label: Those that the implant questions never covered, and whose wait ends before the interview has to be repeated
    source: Telephone Interview 4.4
    value: >-
      [op for op in unsafe_operations if max(op.date, op.surgery_date) > interview.date
      and op.surgery_date + surgery_wait <= interview.date + 42 days]

  # Implants and metal
  flagged(form, group):
    label: The items that are anything but "no", unless they were rightly skipped
    source: Telephone Interview 4.4
    assumed: A missing answer to a question that was due flags it.
    value: "[item for item in items(form, group) if item.value != no and (item.value != none or item.asked)]"
  unsafe_flags: flagged(interview, "unsafe_implants")
  paper_flags: flagged(interview, "conditional_implants") + flagged(interview, "metal")
  flagged_now: "[item.name for item in unsafe_flags + paper_flags]"
  reported_earlier:
    label: Items that another interview reported and this one does not flag; with no interview, the unsafe ones
    value: >-
      [item for form in forms("telephone_interview") if form != interview
      for group in (["unsafe_implants", "conditional_implants", "metal"] if interview else ["unsafe_implants"])
      for item in items(form, group) if item.value in [yes, dont_know, refused] and item.name not in flagged_now]
  other_reasons_earlier:
    label: Other interviews whose interviewer knew of a reason against an MRI, where this one's does not
    source: Telephone Interview 4.3
    value: >-
      [form for form in forms("telephone_interview")
      if interview and interview.mri_other_reason != yes and form.mri_other_reason == yes]
  earlier_reports: >-
    ([prior_mri_reason] if prior_mri_reason else [])
    + [item.label + " (" + words(item.value) + ", " + words(item.form.date) + ")" for item in reported_earlier]
    + ["Another reason, known to the interviewer (" + words(form.date) + ")" for form in other_reasons_earlier]
  surgery_doubt:
    - value: The interview says that there was surgery, but none is recorded with its date
      when: interview.surgery_since == yes and not any(op.surgery_date <= interview.date for op in operations)
    - value: The interview says that there was no surgery, but one is recorded
      when: >-
        interview.surgery_since == no
        and any(enrolment <= op.surgery_date <= interview.date for op in unsafe_operations)
    - value: The interview says that surgery is planned, but none is recorded with its date
      when: interview.surgery_planned == yes and not any(op.surgery_date >= interview.date for op in operations)
    - value: The interview says that a knee was replaced, but no replacement is recorded with it
      when: interview.knee_replaced_since == yes and not any(knee.date >= interview.date for knee in knees)

  # The safety review
  prior_reason_reports: "[report for report in events('enrolled', 'details_changed') if report.prior_mri_reason]"
  last_report: last(in_order(forms("telephone_interview") + operations + prior_reason_reports))
  review:
    label: The latest review, if it comes after the interview and after everything else that was reported
    value: >-
      last([done for done in completions("review_mri_safety") if interview and done.order > last_report.order])
  cleared: review.cleared == yes
  last_review: last(completions("review_mri_safety"))
  papers_check:
    label: The latest check of their MRI papers, if it comes after the interview
    value: last([done for done in completions("check_mri_papers") if done.order > interview.order])

  # What the current round needs next
  declined:
    label: Not interested in a clinic visit, and has not booked one since
    source: Telephone Interview 4.6
    value: interview.interested == no and not (appointment and last_booking.order > interview.order)
  last_booking: last([event for event in round.events if event.type == "visit_scheduled"])
  step:
    label: Where the current round stands. The first row that fits counts, and `tasks` says what each asks for
    source: Telephone Interview 4.4, 4.6, 5, 5.1
    value:
      - {value: null, when: not round.listed}
      - {value: no_visit, when: interview and (contact == "missed_visit_interview" or declined)}
      - {value: appointment_passed, when: appointment < today}
      - {value: appointment_held, when: appointment and held(appointment)}
      - {value: booked_not_interviewed, when: appointment and not interview}
      - {value: booked_too_late, when: appointment > interview.date + 42 days}
      - {value: booked, when: appointment}
      - {value: not_interviewed, when: not interview}
      - {value: to_book, when: round.book_until >= today}
      - {value: lapsed}
  appointment_stands: step in ["booked_not_interviewed", "booked_too_late", "booked"]
  needs_review:
    label: Only conflicts or a late surgery stand in the way of a scan, and nobody has probed since the last report
    source: Telephone Interview 4.4
    value: >-
      round.listed and interview and not review and (reasons("mri") or late_operations)
      and all(code in conflicts for code in reasons("mri"))

  # For the report of prior visits
  informed_contacts:
    label: The clinic visits, the first included, and the missed-visit interviews
    source: Telephone Interview, Appendix 2
    value: >-
      in_order(events("enrolled") + forms("missed_visit_interview")
      + [done for done in events("visit_completed") if done.visit.code in ["144m", "168m"]])
  last_informed: last(informed_contacts)
  all_contacts: in_order(informed_contacts + forms("telephone_interview") + forms("interim_call"))
  last_contact: last(all_contacts)
  reports_of(joint, side): "[report for report in replacements if report.joint == joint and report.side == side]"
  said_replaced(joint, side): >-
    "Yes, reported on " + words(first(reports_of(joint, side)).date) if reports_of(joint, side) else "No"
  surgery_days(side): >-
    distinct([words(knee.surgery_date) + (" (revision)" if knee.revision == yes else "")
    for knee in reports_of("knee", side)]) or "Does not apply"
  imaging(side, eligible): >-
    "No: it is replaced" if replaced(side) else "No" if eligible == no else "Yes"
  past_mri_reasons: >-
    ([prior_mri_reason] if prior_mri_reason else [])
    + [item.label + " (" + words(item.value) + ", " + words(form.date) + ")" for form in forms("telephone_interview")
    for group in ["unsafe_implants", "conditional_implants", "metal"]
    for item in items(form, group) if item.value in [yes, dont_know, refused]]
    + ["Another reason, known to the interviewer (" + words(form.date) + ")"
    for form in forms("telephone_interview") if form.mri_other_reason == yes]
  operations_in_words: >-
    [(op.side + " " + op.joint + " replacement" if op.joint else op.procedure or "surgery")
    + " (" + words(op.surgery_date) + ")" for op in operations]
  ct_in_words:
    - {value: "Yes", when: ct}
    - {value: "No: a knee is replaced", when: knees}
    - {value: "No: the x-ray grade rules it out", when: ct_eligible == no}
    - {value: "No: the x-ray grade allows it, but there is no MRI"}
  contact_in_words:
    - {value: Clinic visit with MRI, when: contact == "clinic_mri"}
    - {value: "Clinic visit without MRI, unless the safety review clears one", when: needs_review}
    - {value: Clinic visit without MRI, when: contact == "clinic_no_mri"}
    - {value: Missed-visit interview}

  # For the scripts
  asked_for: ((first_name + " " if first_name else "") + last_name) if last_name else first_name or "our participant"
  contact_before(form): last([earlier for earlier in all_contacts if earlier != form])
  next_contact(finished): >-
    first([later.target for later in [visit("interim_1"), visit("interim_2"), visit("168m")]
    if later.position > finished.position and later.target > today])

lists:
  conflicts: [implant_reported_earlier, surgery_unclear, review_failed]

# All for the current round. With no interview yet, they project the contact of Appendix 2.
eligibility:
  contact:
    label: Type of contact
    source: Telephone Interview 4.6
    value:
      - {value: missed_visit_interview, label: Missed-visit interview, when: reasons("contact")}
      - {value: clinic_mri, label: Clinic visit with MRI, when: mri}
      - {value: clinic_no_mri, label: Clinic visit without MRI}
    reasons:
      both_knees_replaced:
        when: replaced("left") and replaced("right") and not sens
        text: Both knees are replaced, and neither qualifies for MOST-SENS
        source: Telephone Interview 4.3
      cognitive_screen:
        when: last_moca.moca_total <= moca_cutoff and not overrides_moca(interview)
        text: The MoCA total is {last_moca.moca_total}, and {moca_cutoff} or less stops the interview
        source: Telephone Interview, Appendix 1
      interview_stopped:
        when: interview.continue_interview == no
        text: The interview was stopped
        source: Telephone Interview, Appendix 1

  mri:
    label: MRI
    source: Telephone Interview 4.4
    reasons:
      no_clinic_visit:
        when: reasons("contact")
        text: There is no clinic visit, only a missed-visit interview
        source: Telephone Interview 4.3
      no_knee_to_image:
        when: (left_knee_imaging == no or replaced("left")) and (right_knee_imaging == no or replaced("right"))
        text: Each knee is replaced, or not eligible for imaging
        source: Telephone Interview 4.3
      no_consent:
        when: not consented("mri")
        text: Consent for MRI is withdrawn
        assumed: Consent for MRI can be withdrawn by itself.
      unwilling:
        when: interview and interview.mri_willing != yes
        text: "Willing to have an MRI: {interview.mri_willing}"
        source: Telephone Interview 4.3
      unsafe_implant:
        for_each: item in unsafe_flags
        text: "{item.label}: {item.value}"
      no_documentation:
        for_each: item in paper_flags
        when: interview.mri_documentation != yes
        text: "{item.label}: {item.value}, with no papers promised"
      other_reason:
        when: interview.mri_other_reason == yes
        text: The interviewer knows of another reason
      papers_rejected:
        when: papers_check.accepted == no
        text: Their MRI papers were not accepted, on {papers_check.date}
        source: Telephone Interview 4.4, 5
      implant_reported_earlier:
        assumed: The manual says to probe a conflict. The MRI is held until a review has cleared it.
        when: (prior_mri_reason or reported_earlier or other_reasons_earlier) and not cleared
        text: "Reported earlier: {earlier_reports}"
        events: reported_earlier + other_reasons_earlier + (prior_reason_reports if prior_mri_reason else [])
      surgery_unclear:
        assumed: The manual says to probe a conflict. The MRI is held until a review has cleared it.
        when: interview and surgery_doubt and not cleared
        text: "{surgery_doubt}"
        events: "[interview] + operations"
      review_failed:
        assumed: A review that finds an MRI unsafe stands, through later interviews and rounds, until another review.
        when: last_review.cleared == no
        text: The safety review of {last_review.date} did not clear an MRI

  mri_cleared:
    label: Cleared to scan today
    clearance: true
    source: Telephone Interview 4.4, 5.1
    assumed: The manual decides eligibility at the interview. Clearance on the day follows from its waits.
    reasons:
      not_eligible:
        when: not mri
        text: Not eligible for an MRI
      not_interviewed:
        when: not interview
        text: This round has had no interview
      interview_too_old:
        when: today > interview.date + 42 days
        text: The interview of {interview.date} is more than 42 days old
      in_hold:
        for_each: hold in held(today)
        text: "{hold.text}"
      late_surgery:
        assumed: The manual does not say what follows when a surgery comes to light after the interview.
        for_each: op in late_operations
        when: not cleared
        text: The interview did not cover the surgery of {op.surgery_date}, reported on {op.date}, and no review has cleared it
      papers_not_seen:
        source: Telephone Interview 4.4, 5
        assumed: The manual has them bring papers. Nobody is scanned until those have been accepted.
        when: mri_documentation and papers_check.accepted != yes
        text: Their MRI papers have not been seen and accepted
        events: paper_flags

  mri_documentation:
    label: Must bring MRI papers
    source: Telephone Interview 4.4
    value: any(reasons("mri_documentation"))
    reasons:
      needs_papers:
        for_each: item in paper_flags
        when: mri
        text: "{item.label}: {item.value}"

  ct:
    label: CT
    source: Telephone Interview 5
    reasons:
      no_mri: {when: not mri, text: Not eligible for an MRI}
      knee_replaced: {for_each: knee in knees, text: "The {knee.side} knee is replaced"}
      not_ct_eligible: {when: ct_eligible == no, text: The x-ray grade rules it out}

  sens:
    label: MOST-SENS
    source: Telephone Interview 4.3
    value: any(sens_knees)
    reasons:
      recent_replacement:
        for_each: knee in sens_knees
        text: The {knee.side} knee was first replaced on {knee.surgery_date}, within {sens_lookback}

  moca:
    label: Give the MoCA
    source: Telephone Interview, Appendix 1
    value: not reasons("moca")
    reasons:
      new_cohort: {when: cohort != "existing", text: The new cohort does not take it}
      too_young: {when: "age(birth_date, today) < moca_age", text: "Under {moca_age}"}
      already_given: {when: last_moca, text: "Given in this round, on {last_moca.date}"}

# Days on which the clinic visit may not take place: up to, not including, `until`.
holds:
  surgery:
    label: After surgery
    source: Telephone Interview 4.4
    for_each: op in unsafe_operations
    when: mri
    from: op.surgery_date
    until: op.surgery_date + surgery_wait
    text: No MRI for {surgery_wait} after the surgery of {op.surgery_date}
  sens:
    label: Before MOST-SENS
    source: Telephone Interview 4.3
    for_each: knee in sens_knees
    from: knee.surgery_date
    until: knee.surgery_date + sens_wait
    text: No MOST-SENS visit for {sens_wait} after the {knee.side} knee replacement of {knee.surgery_date}

tasks:
  interview:
    label: Telephone interview
    done_by: [telephone_interview]
    phone: true
    visit: round
    script:  # Section 3 and Appendix 4
      - &hello >-
        Hello, this is {caller} with the MOST study, at the {clinic.name or "MOST clinic"}. May I speak with {asked_for}?
      - label: When you have the participant
        say: >-
          It is time for your MOST follow-up. I have some questions about your knees and hips, and we may then set up a
          clinic visit. Studies of aging often ask such questions, about health, activities and memory.
          Is this a good time to talk?
      - &not_now
        label: If they are driving, watching television or busy
        say: I will call back, then. What day and time would suit you?
        note: Never go on while they drive. Log the time as a callback.
      - &someone_else
        label: If someone else answers
        say: >-
          When would be a good time to reach them? I will try again then.
          They can also call me, {caller}, at {clinic.phone or "the clinic"}. Thank you.
        note: >-
          Say nothing about their health. If you hear that they have died, say that you are sorry, ask nothing more of
          the study's, and report it as a concern.
      - &voicemail
        label: If you reach voicemail
        say: >-
          This is {caller} with the MOST study, at the {clinic.name or "MOST clinic"}, calling for {asked_for}.
          I will try again on [day] at [time of day]. You are welcome to call us at {clinic.phone or "the clinic"}. Thank you.
        note: Say nothing about their health. After many tries, ask them to call whenever it suits them instead.
    rules:
      - when: step == "not_interviewed"
        source: Telephone Interview 1, 3
        opens: round.opens
        due: round.closes
        reason: Interview for the {round.label}
      - when: step == "booked_not_interviewed"
        source: Telephone Interview 5
        opens: appointment - 42 days
        due: appointment - 14 days
        reason: Interview before the visit booked for {appointment}

  interim_call:
    label: Interim call
    source: Telephone Interview 1
    phone: true
    for_each: visit in listed_visits
    when: visit.code in ["interim_1", "interim_2"]
    opens: visit.opens
    due: visit.closes
    reason: "{visit.label}"
    script:
      - *hello
      - label: When you have the participant
        say: >-
          This is one of our calls between clinic visits, to hear how you have been. Is this a good time to talk?
      - *not_now
      - *someone_else
      - *voicemail

  missed_visit_interview:
    label: Missed-visit interview
    source: Telephone Interview 4.3, 4.6
    assumed: It is due 14 days after the interview.
    phone: true
    when: step == "no_visit"
    visit: round
    raised_by: interview
    opens: interview.date
    due: opens + 14 days
    reason: Give the missed-visit interview, and cancel any appointment
    script:
      - *hello
      - label: When you have the participant
        say: >-
          In place of a clinic visit, I have some questions about your knees and hips, your medications and your health.
          They take about 15 minutes. Is this a good time to talk?
      - label: If they decline, and want no callback
        say: *if_you_change_your_mind
        note: A coordinator then waives the visit, which ends these calls.
      - *not_now
      - *someone_else
      - *voicemail

  schedule_visit:
    label: Book a visit
    done_by: [visit_scheduled]
    source: Telephone Interview 5
    phone: true
    when: step == "to_book"
    visit: round
    raised_by: interview
    opens: interview.date
    due: round.book_from
    reason: Book a visit {"with" if mri else "without"} MRI
    details:
      book_from: round.book_from
      book_until: round.book_until
    script:
      - *hello
      - label: When you have the participant
        say: >-
          I am calling to set up your MOST clinic visit. Is this a good time to talk?
      - *not_now
      - *someone_else
      - *voicemail

  reschedule_visit:
    label: Move the visit
    done_by: [visit_scheduled, visit_cancelled]
    source: Telephone Interview 4.3, 4.4
    phone: true
    urgent: true
    when: step == "appointment_held"
    visit: round
    raised_by: round.booking
    opens: round.booking.date
    due: appointment
    reason: Move the visit of {appointment}. {first(held(appointment)).text}
    script:
      - *hello
      - label: When you have the participant
        say: >-
          We have to leave some time between surgery and your clinic visit, so we need to move the one on {appointment}.
          Is this a good time to talk?
      - *not_now
      - *someone_else
      - *voicemail

  reinterview:
    label: Repeat the interview
    done_by: [telephone_interview]
    phone: true
    visit: round
    raised_by: interview
    script:
      - *hello
      - label: When you have the participant
        say: >-
          We spoke on {interview.date}. Your answers have to be recent when you come to the clinic, so I need to go
          through the questions with you again. Is this a good time to talk?
      - *not_now
      - *someone_else
      - *voicemail
    rules:
      - when: step == "booked_too_late"
        source: Telephone Interview 5.1
        opens: appointment - 42 days
        due: appointment - 14 days
        reason: Interview again, as the visit of {appointment} is over 6 weeks after the last one
      - when: step == "lapsed"
        source: Telephone Interview 4.4
        assumed: It is due 14 days after it opens.
        opens: first_free(interview.date + 43 days)
        due: opens + 14 days
        reason: Interview again, as no visit {"was held" if round.book_from else "can be held"} within 6 weeks of the last one

  record_visit:
    label: Record the visit
    done_by: [visit_completed, visit_missed]
    assumed: The manual does not say who chases an appointment that has passed.
    when: step == "appointment_passed"
    visit: round
    raised_by: round.booking
    opens: appointment + 1 day
    reason: Record whether the visit of {appointment} took place

  reminder_call:
    label: Reminder call
    source: Telephone Interview 6
    assumed: It is made 2 days before the visit, and is due the day before.
    phone: true
    completable: true
    when: >-
      appointment_stands and today > appointment - mail_time and "confirmation_letter" not in round.reminders
      and not any(call.date >= appointment - 2 days and call.outcome in ["reached", "voicemail", "left_message"]
      for call in attempts)
    visit: round
    raised_by: round.booking
    opens: appointment - 2 days
    due: appointment - 1 day
    reason: Remind them of the visit of {appointment}, as no letter went out
    script:
      - *hello
      - label: When you have the participant
        say: >-
          This is a reminder of your MOST clinic visit on {appointment}{" at " + round.appointment_time
          if round.appointment_time else ""}. Please allow about {4 if mri else 3} hours.
        note: No letter went out, so they have no questionnaire. Tell the clinic to have one ready.
      - *bring_medications
      - *bring_papers
      - label: If you reach voicemail or someone else
        say: >-
          This is {caller} with the MOST study, reminding {asked_for} of an appointment on {appointment}.
          Please call us at {clinic.phone or "the clinic"} to hear what to bring. Thank you.
        note: Say nothing about their health.

  review_mri_safety:
    label: Review MRI safety
    source: Telephone Interview 4.4
    assumed: It is due 7 days after the interview.
    safety: true
    completable: true
    fields:
      cleared: {type: yes_no, required: true, label: An MRI is safe}
    when: needs_review
    visit: round
    raised_by: last_report
    events: >-
      [interview] + reported_earlier + other_reasons_earlier + prior_reason_reports + operations
      + ([last_review] if last_review else [])
    opens: interview.date
    due: opens + 7 days
    reason: >-
      {"What was reported about implants or surgery conflicts" if reasons("mri")
      else "A surgery came to light after the interview, and may have left an implant"}. Probe it before any MRI

  check_mri_papers:
    label: Check MRI papers
    source: Telephone Interview 4.4, 5
    assumed: It opens 2 days before the visit, and is due on its day.
    safety: true
    completable: true
    fields:
      accepted: {type: yes_no, required: true, label: The papers show that an MRI is safe}
    when: mri_documentation and appointment_stands and not papers_check
    visit: round
    raised_by: interview
    events: paper_flags + operations
    opens: appointment - 2 days
    due: appointment
    reason: "See their papers before the scan of {appointment}, for: {[item.label for item in paper_flags]}"

  event_notification:
    label: Event notification
    source: Telephone Interview 4.3, 4.4
    assumed: It is due 7 days after the report.
    completable: true
    outlives_follow_up: true
    due: opens + 7 days
    rules:
      - for_each: joint in replacements
        when: joint.notified == no
        subject: joint.joint + "_" + joint.side
        opens: joint.date
        reason: Send the event notification form for the {joint.side} {joint.joint}
      - for_each: change in dispositions
        when: change.disposition == "died"
        subject: '"death"'
        opens: change.date
        reason: Send the event notification form for the death

checks:
  - on: [visit_scheduled]
    source: Telephone Interview 5
    when: event.appointment < latest("telephone_interview", event.visit).date + 14 days
    field: appointment
    warn: is less than 14 days after the interview

reminders:
  confirmation_letter:
    label: Confirmation letter
    source: Telephone Interview 5, 6, Appendix 6
    channel: mail
    when: visit == round and step == "booked" and not needs_review and today <= appointment - mail_time
    enclose: [Self-administered questionnaire]
    subject: Your MOST clinic visit
    text: |
      Dear {{ name or "participant" }},

      Your MOST clinic visit is on {{ when }}. Please allow about {{ 4 if mri else 3 }} hours.

      Please bring:
      - the enclosed questionnaire, filled in
      - each prescription medication that you have taken in the past 30 days, in its container
      - any prescription medication given by injection, infusion or skin patch in the past 12 months
      {% if mri_documentation %}
      - documentation from your doctor that an MRI is safe for you
      {% endif %}

      If you need another day, please call us{{ " at " ~ clinic.phone if clinic.phone else "" }}.

      Thank you for taking part.

  visit_reminder:
    label: Visit reminder
    source: Telephone Interview 5
    assumed: The manual has no e-mail. This one goes out from 2 days before, and says nothing about health.
    channel: email
    when: visit == round and appointment_stands and today >= appointment - 2 days
    subject: Your appointment on {{ visit.appointment | day }}
    text: |
      Hello{{ " " ~ name if name else "" }},

      We look forward to seeing you on {{ when }}.
      If you need another day, please call us{{ " at " ~ clinic.phone if clinic.phone else "" }}.

# The numbers are those of Appendix 2, by which the interview refers to them.
papers:
  prior-visits:
    label: Data from Prior Visits Report
    source: Telephone Interview, Appendix 2
    items:
      sex: {label: Sex, text: "{sex}"}
      age: {label: Age, text: "{age(birth_date, today)}"}
      window:
        label: 1. Window for the interview
        text: "{round.opens} to {round.closes}, for the {round.label}"
      last_contact:
        label: 2. Last contact
        assumed: It is the last clinic visit or interview of any kind. A call with no interview does not count.
        text: "{last_contact.date}"
      last_informed: {label: 3. Last clinic visit or missed-visit interview, text: "{last_informed.date}"}
      last_informed_type:
        label: 4. Which of the two it was
        text: '{"Missed-visit interview" if last_informed.form else "Clinic visit"}'
      right_knee: {label: 5. Right knee replaced, text: '{said_replaced("knee", "right")}'}
      right_knee_date: {label: 6. Day of the right knee's surgery, text: '{surgery_days("right")}'}
      left_knee: {label: 7. Left knee replaced, text: '{said_replaced("knee", "left")}'}
      left_knee_date: {label: 8. Day of the left knee's surgery, text: '{surgery_days("left")}'}
      sens: {label: 9. Eligible for MOST-SENS, text: '{"Yes" if sens else "No"}'}
      first_visit: {label: 10. First MOST clinic visit, text: "{enrolment}"}
      past_mri_reason:
        label: 10a. Past reason against MRI
        assumed: It includes each implant or metal item that any interview answered with yes, don't know or refused.
        text: '{"Yes: " + words(past_mri_reasons) if past_mri_reasons else "None on record"}'
      right_imaging: {label: 11. Right knee can be imaged, text: '{imaging("right", right_knee_imaging)}'}
      left_imaging: {label: 12. Left knee can be imaged, text: '{imaging("left", left_knee_imaging)}'}
      ct: {label: 13. Eligible for CT, text: "{ct_in_words}"}
      contact:
        label: 14. Expected type of contact
        text: '{contact_in_words}{"" if interview else ", subject to the interview"}'
      right_hip: {label: 15. Right hip replaced, text: '{said_replaced("hip", "right")}'}
      left_hip: {label: 16. Left hip replaced, text: '{said_replaced("hip", "left")}'}

# Invented people. Enrolment on 12 September 2005 puts the 144-month call at 15 August 2017.
examples:
  The 144-month call is due within 14 days of its target:
    source: Telephone Interview 3
    events:
      - &enrolled {type: enrolled, date: 2005-09-12, site: iowa, cohort: existing, birth_date: 1946-03-02, sex: female,
                   address: 1 Example Street}
    on: 2017-08-01
    expect:
      visits: {144m: {status: open, target: 2017-08-15}, interim_1: null, 168m: {target: 2019-09-12}}
      tasks: [{kind: interview, opens: 2017-08-01, due: 2017-08-29}]
      eligibility: {moca: true, mri_cleared: false}

  The new cohort starts with an interim call, and has no MoCA:
    source: Telephone Interview 1, Appendix 1
    events:
      - {type: enrolled, date: 2016-10-31, site: alabama, cohort: new, birth_date: 1944-05-20, sex: male}
    on: 2017-06-20
    expect:
      visits: {144m: null, interim_1: {status: open, target: 2017-06-30}, 168m: {target: 2018-10-31}}
      tasks: [{kind: interim_call, opens: 2017-06-16, due: 2017-07-14}]
      eligibility: {moca: false}

  A clear interview leads to a visit with MRI, 14 to 42 days later:
    source: Telephone Interview 4.6, 5
    events:
      - *enrolled
      - &clear_interview
        {type: interview_completed, date: 2017-08-10, visit: 144m, form: telephone_interview,
         answers: {mri_willing: yes, surgery_since: no, metal_in_eye: no, metal_in_body: no}}
    expect:
      eligibility: {contact: clinic_mri, mri: true, ct: true, mri_documentation: false}
      tasks: [{kind: schedule_visit, book_from: 2017-08-24, book_until: 2017-09-21}]

  Not knowing about a pacemaker rules out the MRI, but not the visit:
    source: Telephone Interview 4.4
    events:
      - *enrolled
      - {type: surgery_reported, date: 2017-08-10, surgery_date: 2012-02-06, procedure: chest surgery}
      - type: interview_completed
        date: 2017-08-10
        visit: 144m
        form: telephone_interview
        answers: {mri_willing: yes, surgery_since: yes, pacemaker: dont_know,
                  electronic_implant: no, magnetic_implant: no, defibrillator: no, internal_wires: no,
                  neurostimulator: no, drug_pump: no, tissue_expander: no, aneurysm_clip: no,
                  stent: no, shunt: no, vascular_port: no, ear_implant: no, eyelid_implant: no, heart_valve: no,
                  metal_in_eye: no, metal_in_body: no}
    expect:
      eligibility: {contact: clinic_no_mri, mri: false, mri_cleared: false, ct: false}
      reasons: {mri: [unsafe_implant]}
      tasks: [schedule_visit]

  Metal in an eye allows an MRI with a doctor's papers:
    source: Telephone Interview 4.4
    events:
      - *enrolled
      - &metal_interview
        {type: interview_completed, date: 2017-08-10, visit: 144m, form: telephone_interview,
         answers: {mri_willing: yes, surgery_since: no, metal_in_eye: yes, metal_in_body: no, mri_documentation: yes}}
    expect:
      eligibility: {mri: true, mri_documentation: true}

  An earlier reason against MRI holds it until someone has probed:
    source: Telephone Interview 4.4, Appendix 2
    events:
      - *enrolled
      - {type: details_changed, date: 2012-10-01, prior_mri_reason: A clip of unknown make}
      - *clear_interview
    expect:
      eligibility: {mri: false}
      reasons: {mri: [implant_reported_earlier]}
      tasks: [schedule_visit, {kind: review_mri_safety, due: 2017-08-17}]

  A MoCA of 17 leads to the missed-visit interview:
    source: Telephone Interview, Appendix 1
    events:
      - *enrolled
      - {type: interview_completed, date: 2017-08-10, visit: 144m, form: telephone_interview,
         answers: {moca_status: administered, moca_immediate: 3, moca_fluency: 8, moca_orientation: 5,
                   moca_recall_free: 2, moca_recall_cued: 1}}
    expect:
      scores: {telephone_interview: {moca_total: 17}}
      eligibility: {contact: missed_visit_interview}
      reasons: {contact: [cognitive_screen]}
      tasks: [{kind: missed_visit_interview, due: 2017-08-24}]
      warning: physician

  One more word makes 17.5, which passes:
    source: Telephone Interview, Appendix 1
    events:
      - *enrolled
      - {type: interview_completed, date: 2017-08-10, visit: 144m, form: telephone_interview,
         answers: {moca_status: administered, moca_immediate: 3, moca_fluency: 9, moca_orientation: 5,
                   moca_recall_free: 2, moca_recall_cued: 1,
                   mri_willing: yes, surgery_since: no, metal_in_eye: no, metal_in_body: no}}
    expect:
      scores: {telephone_interview: {moca_total: 17.5}}
      eligibility: {contact: clinic_mri, moca: false}

  Two knees replaced long ago leave no clinic visit:
    source: Telephone Interview 4.3
    events:
      - *enrolled
      - {type: knee_replacement_reported, date: 2013-01-14, side: both, surgery_date: 2012-11-05, notified: yes}
    on: 2017-08-01
    expect:
      eligibility: {contact: missed_visit_interview, sens: false, mri: false}
      reasons: {contact: [both_knees_replaced], mri: [no_clinic_visit, no_knee_to_image]}

  A recent knee replacement qualifies for MOST-SENS, 9 months after it:
    source: Telephone Interview 4.3
    events:
      - *enrolled
      - {type: knee_replacement_reported, date: 2017-08-10, side: left, surgery_date: 2016-12-05}
      - {type: interview_completed, date: 2017-08-10, visit: 144m, form: telephone_interview,
         answers: {mri_willing: no, surgery_since: yes}}
    expect:
      eligibility: {sens: true, contact: clinic_no_mri}
      tasks:
        - {kind: schedule_visit, book_from: 2017-09-05, book_until: 2017-09-21}
        - {kind: event_notification, subject: knee_left, due: 2017-08-17}

  Surgery after the booking moves the visit:
    source: Telephone Interview 4.4
    events:
      - *enrolled
      - *clear_interview
      - &booking {type: visit_scheduled, date: 2017-08-10, visit: 144m, appointment: 2017-09-07}
      - {type: surgery_reported, date: 2017-08-28, surgery_date: 2017-08-25, procedure: hernia repair}
    expect:
      eligibility: {mri: true, mri_cleared: false}
      tasks: [{kind: reschedule_visit, due: 2017-09-07}]
      reminders: []

  A filled tooth needs no wait, so the letter goes out:
    source: Telephone Interview 5, Appendix 5
    events:
      - *enrolled
      - *clear_interview
      - *booking
      - {type: surgery_reported, date: 2017-08-28, surgery_date: 2017-08-25, procedure: dental_filling}
    expect:
      eligibility: {mri_cleared: true}
      tasks: []
      reminders: [confirmation_letter]

  An old surgery that comes to light after the interview holds the scan, but not the booking:
    source: Telephone Interview 4.4
    events:
      - *enrolled
      - &old_surgery {type: surgery_reported, date: 2017-08-10, surgery_date: 2012-02-06, procedure: hernia repair}
      - &surgery_interview
        type: interview_completed
        date: 2017-08-10
        visit: 144m
        form: telephone_interview
        answers: {mri_willing: yes, surgery_since: yes, pacemaker: no,
                  electronic_implant: no, magnetic_implant: no, defibrillator: no, internal_wires: no,
                  neurostimulator: no, drug_pump: no, tissue_expander: no, aneurysm_clip: no,
                  stent: no, shunt: no, vascular_port: no, ear_implant: no, eyelid_implant: no, heart_valve: no,
                  metal_in_eye: no, metal_in_body: no}
      - *booking
      - &late_surgery {type: surgery_reported, date: 2017-08-21, surgery_date: 2017-03-06, procedure: chest surgery}
    on: 2017-08-22
    expect:
      eligibility: {mri: true, mri_cleared: false}
      reasons: {mri_cleared: [late_surgery]}
      tasks: [review_mri_safety]
      reminders: []

  A review clears the late surgery:
    source: Telephone Interview 4.4
    events:
      - *enrolled
      - *old_surgery
      - *surgery_interview
      - *booking
      - *late_surgery
      - {type: task_completed, date: 2017-08-22, kind: review_mri_safety, cleared: yes}
    expect:
      eligibility: {mri_cleared: true}
      tasks: []

  A promise of papers clears nobody:
    source: Telephone Interview 4.4, 5
    events:
      - *enrolled
      - *metal_interview
      - *booking
    on: 2017-08-28
    expect:
      eligibility: {mri: true, mri_cleared: false}
      reasons: {mri_cleared: [papers_not_seen]}
      tasks: [{kind: check_mri_papers, opens: 2017-09-05, due: 2017-09-07}]

  Papers that are accepted clear the scan:
    source: Telephone Interview 4.4, 5
    events:
      - *enrolled
      - *metal_interview
      - *booking
      - {type: task_completed, date: 2017-09-07, kind: check_mri_papers, accepted: yes}
    expect:
      eligibility: {mri_cleared: true}

  Papers that are not accepted leave a visit without MRI:
    source: Telephone Interview 4.4, 5
    events:
      - *enrolled
      - *metal_interview
      - *booking
      - {type: task_completed, date: 2017-09-07, kind: check_mri_papers, accepted: no}
    expect:
      eligibility: {contact: clinic_no_mri, mri_cleared: false}
      reasons: {mri: [papers_rejected]}

  A review that says no outlasts a new interview:
    source: Telephone Interview 4.4
    events:
      - *enrolled
      - *clear_interview
      - {type: task_completed, date: 2017-08-11, kind: review_mri_safety, cleared: no}
      - &second_interview
        {type: interview_completed, date: 2017-08-17, visit: 144m, form: telephone_interview,
         answers: {mri_willing: yes, surgery_since: no, metal_in_eye: no, metal_in_body: no}}
    expect:
      reasons: {mri: [review_failed]}
      tasks: [schedule_visit, review_mri_safety]

  An interviewer's other reason is not forgotten by the next interview:
    source: Telephone Interview 4.3
    events:
      - *enrolled
      - {type: interview_completed, date: 2017-08-10, visit: 144m, form: telephone_interview,
         answers: {mri_willing: yes, surgery_since: no, metal_in_eye: no, metal_in_body: no, mri_other_reason: yes}}
      - *second_interview
    expect:
      reasons: {mri: [implant_reported_earlier]}
      tasks: [schedule_visit, review_mri_safety]

  A knee replacement that is mentioned and not recorded is a conflict:
    source: Telephone Interview 4.3
    events:
      - *enrolled
      - {type: interview_completed, date: 2017-08-10, visit: 144m, form: telephone_interview,
         answers: {knee_replaced_since: yes, mri_willing: yes, surgery_since: no, metal_in_eye: no, metal_in_body: no}}
    expect:
      reasons: {mri: [surgery_unclear]}
      tasks: [schedule_visit, review_mri_safety]

  Without leave to call again, the later contacts are cancelled:
    source: Telephone Interview, Appendix 1
    events:
      - *enrolled
      - {type: interview_completed, date: 2017-08-10, visit: 144m, form: telephone_interview,
         answers: {continue_interview: no}}
      - {type: interview_completed, date: 2017-08-10, visit: 144m, form: missed_visit_interview,
         answers: {short_version: yes, may_contact_again: no}}
    on: 2018-05-14
    expect:
      visits: {144m: completed, interim_1: cancelled, interim_2: cancelled, 168m: cancelled}
      tasks: []
      recontact: null

  A MoCA that is left out at 71 is pointed out:
    source: Telephone Interview, Appendix 1
    events:
      - *enrolled
      - *clear_interview
    expect:
      warning: leaves out a MoCA

  An interview that is filed under the last round voids a review:
    source: Telephone Interview 4.4
    events:
      - *enrolled
      - {type: visit_completed, date: 2017-09-07, visit: 144m}
      - {type: interview_completed, date: 2019-09-02, visit: 168m, form: telephone_interview,
         answers: {mri_willing: yes, surgery_since: no, metal_in_eye: no, metal_in_body: no}}
      - {type: task_completed, date: 2019-09-02, kind: review_mri_safety, cleared: yes}
      - {type: interview_completed, date: 2019-09-03, visit: 144m, form: telephone_interview, answers: {pacemaker: yes}}
    expect:
      reasons: {mri: [implant_reported_earlier]}

  Nobody is interviewed while driving:
    source: Telephone Interview 3
    events:
      - *enrolled
      - {type: interview_completed, date: 2017-08-10, visit: 144m, form: telephone_interview, answers: {able_to_talk: no}}
    expect:
      refused: Log a callback

  The clinic visit sets the days of the later contacts:
    source: Telephone Interview 3
    events:
      - *enrolled
      - *clear_interview
      - {type: visit_completed, date: 2017-09-07, visit: 144m}
    expect:
      visits:
        144m: {status: completed, in_window: true}
        interim_1: {target: 2018-05-07}
        interim_2: {target: 2019-01-07}
        168m: {target: 2019-09-07}

  A death ends calls and letters, and leaves one form to send:
    source: Telephone Interview 4.3, 4.4
    events:
      - *enrolled
      - *clear_interview
      - *booking
      - {type: disposition_changed, date: 2017-08-21, disposition: died}
    expect:
      visits: {144m: cancelled, 168m: cancelled}
      tasks: [{kind: event_notification, subject: death, due: 2017-08-28}]
      reminders: []
      recontact: null

  The report of prior visits starts from the first clinic visit:
    source: Telephone Interview, Appendix 2
    events:
      - *enrolled
      - {type: contact_attempted, date: 2017-08-01, outcome: reached}
    expect:
      papers:
        prior-visits:
          age: 71
          window: 1 August 2017 to 29 August 2017, for the 144-month visit
          last_contact: 12 September 2005
          last_informed_type: Clinic visit
          right_knee: "No"
          right_knee_date: Does not apply
          past_mri_reason: None on record
          ct: "Yes"
          contact: Clinic visit with MRI, subject to the interview

  The report of prior visits carries one round into the next:
    source: Telephone Interview, Appendix 2
    events:
      - *enrolled
      - {type: interview_completed, date: 2017-08-10, visit: 144m, form: telephone_interview,
         answers: {mri_willing: yes, surgery_since: no, metal_in_eye: yes, metal_in_body: no, interested: no}}
      - {type: interview_completed, date: 2017-08-14, visit: 144m, form: missed_visit_interview, answers: {}}
      - {type: interview_completed, date: 2018-05-14, visit: interim_1, form: interim_call, answers: {}}
      - {type: knee_replacement_reported, date: 2018-05-14, side: left, surgery_date: 2018-02-05, notified: yes}
      - {type: hip_replacement_reported, date: 2018-05-14, side: right, surgery_date: 2017-10-02, notified: yes}
    on: 2019-09-02
    expect:
      papers:
        prior-visits:
          window: 29 August 2019 to 26 September 2019, for the 168-month visit
          last_contact: 14 May 2018
          last_informed: 14 August 2017
          last_informed_type: Missed-visit interview
          left_knee: Yes, reported on 14 May 2018
          left_knee_date: 5 February 2018
          sens: "Yes"
          first_visit: 12 September 2005
          past_mri_reason: "Yes: Metal in an eye that needed medical care (yes, 10 August 2017)"
          right_imaging: "Yes"
          left_imaging: "No: it is replaced"
          ct: "No: a knee is replaced"
          right_hip: Yes, reported on 14 May 2018
          left_hip: "No"
