"""What a study hands on: reports, exports, samples and certifications."""
