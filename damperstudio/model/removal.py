"""What deleting an item does to the rest of a project, in words, so that the user can be asked first."""

from damperstudio.language import message
from damperstudio.model.current_scheme import runs_scheme
from damperstudio.model.errors import Ref, table_noun
from damperstudio.model.item import Item
from damperstudio.model.model import Model, references
from damperstudio.model.project import Project
from damperstudio.model.studies import Study


def consequences(project: Project, after: Model, deleted: Ref) -> list[str]:
    """A sentence for each result and each other item that is lost, then for each study that is redirected.

    `after` is the model once `deleted` has been removed.
    """
    before, kept = project.model, {item.ref: item for item in after.all_items()}
    studies, others, redirected = [], [], []
    for item in before.all_items():
        has_result = isinstance(item, Study) and item.name in project.results
        if item.ref in kept:
            redirected += _redirection(item, before, kept[item.ref], after)
        elif item.ref == deleted:
            studies += [message("Its result is deleted too.")] * has_result
        elif isinstance(item, Study):
            studies.append(
                message(
                    "{item} is deleted too, with its result." if has_result else "{item} is deleted too.", item=item.ref
                )
            )
        else:
            others.append(message("{item} is deleted too.", item=item.ref))
    return studies + others + redirected


def _redirection(old: Item, before: Model, new: Item, after: Model) -> list[str]:
    if isinstance(old, Study) and isinstance(new, Study):
        if runs_scheme(old) and (scheme := new.scheme_in(after)) != old.scheme_in(before):
            return [message('{item} will run scheme "{scheme}" instead.', item=old.ref, scheme=scheme)]
        if gained := [record.name for record in new.records_in(after) if record not in old.records_in(before)]:
            return [message("{item} will run other records instead: {names}.", item=old.ref, names=", ".join(gained))]
    remaining = set(references(new))
    return [
        message(
            '{item} loses {table} "{name}", and goes back to its default {key}.'
            if getattr(new, key) is None
            else '{item} loses {table} "{name}".',
            item=old.ref,
            table=table_noun(target.table),
            name=target.name,
            key=key,
        )
        for key, target in references(old)
        if (key, target) not in remaining
    ]
