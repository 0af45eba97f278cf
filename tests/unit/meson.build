# One cmocka program per area.
