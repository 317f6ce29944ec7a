# A Gaussian process, for responses that no short equation follows.
forms: [gaussian_process]
