# Every form competes in cross-validation.
forms: null
