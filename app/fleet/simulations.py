from app.fleet.jobs import Task

TASKS: dict[str, Task] = {}
