"""How far a campaign has come."""

from typing import Any

from windlife.campaign.folder import Campaign
from windlife.campaign.stamps import STAGES, changed_stamps
from windlife.campaign.survey import Survey


def campaign_status(campaign: Campaign) -> dict[str, Any]:
    survey = Survey(campaign, without_programs=True)
    lifetime = "none"
    if (campaign.results / "lifetime.csv").is_file():
        lifetime = "outdated" if set(changed_stamps(survey)) & set(STAGES) else "current"
    return {
        "simulator": campaign.config.simulator,
        "cases": len(survey.keys),
        "done": survey.done,
        "failed": survey.failures.total(),
        "pending": int(survey.pending.sum()),
        "failed_by_reason": dict(survey.failures.most_common()),
        "failed_cases": {
            name: entry.reason
            for name, entry in zip(survey.names, survey.entries, strict=True)
            if entry is not None and entry.reason
        },
        "runs_on_record": sum(spent.runs for spent in survey.spent.values()),
        "cpu_hours_used": sum(spent.cpu for spent in survey.spent.values()) / 3600,
        "cpu_hours_left": float(survey.expected_cpu().sum()) / 3600,
        "lifetime": lifetime,
    }
