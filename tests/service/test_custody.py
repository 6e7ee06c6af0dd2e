from app.db.tables.accounts import User


def test_a_column_that_is_watched_later_fails_no_earlier_row(world, monkeypatch):
    monkeypatch.setattr(User, "watched_if_set", ("language",))
    assert world.differences() == []
    world.a.put("/me/language", {"language": "hu"})
    assert world.differences() == []
    world.sql("UPDATE users SET language = NULL")
    (difference,) = world.differences()
    assert "of users was added or changed outside the service" in difference
