class Caller:
    error: BaseException | None
