"""The frame around every use case: permission, transaction, clock, paging and settings."""

from app.usecases.frame.four_eyes import Guarded
from app.usecases.frame.paging import Page, Paging
from app.usecases.frame.queues import Lane
from app.usecases.frame.service import Call, Retry, Service, UseCase, real_time
from app.usecases.frame.settings import Settings

__all__ = [
    "Call",
    "Guarded",
    "Lane",
    "Page",
    "Paging",
    "Retry",
    "Service",
    "Settings",
    "UseCase",
    "real_time",
]
