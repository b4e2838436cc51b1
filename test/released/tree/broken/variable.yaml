a: ${ABSENT}
