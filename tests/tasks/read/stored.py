"""Looking into a workspace's warehouse, without a run."""

from schemas.forms import FORMS
from schemas.settings.history import read_settings
from tests.tasks.read.samples import form_records
from warehouse.in_force import read_form, resolve_names
from warehouse.migrate import open_warehouse
from warehouse.workspace import Workspace


def in_force(space, form):
    workspace = Workspace(space.root)
    with open_warehouse(workspace) as connection:
        resolve_names(connection, read_settings(workspace.settings_file).registry)
        return form_records(FORMS[form], read_form(connection, FORMS[form]))


def sql(space, query):
    with open_warehouse(Workspace(space.root)) as connection:
        return connection.execute(query).fetchall()
