from __future__ import division
whole = 7 // 2
half = 7 / 2
