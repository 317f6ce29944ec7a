# Case A3 of Sung (2008). Renewal theory gives T = 68.821 at 3.737598 per hour.
defaults:
  - age-replacement
  - policy: block

name: block-replacement
description: Replace the same part at failure, and every T whatever its age
