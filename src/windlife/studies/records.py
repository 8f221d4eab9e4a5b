"""A campaign's record, read for its turbine."""

from windlife.campaign.folder import Campaign
from windlife.simulators.deck.load import load_deck
from windlife.simulators.deck.wind import hub_height
from windlife.site.record import Record, read_record


def campaign_hub_height(campaign: Campaign) -> float:
    return hub_height(load_deck(campaign.config.turbine))


def campaign_record(campaign: Campaign) -> Record:
    settings = campaign.config.record
    assert settings is not None
    settings = settings.model_copy(
        update={"hub_height": settings.hub_height or campaign_hub_height(campaign)}
    )
    return read_record(settings.file, settings, swell="swell_hs" in campaign.site.variables)
