instances:
	- {x: 1, y: 2}
