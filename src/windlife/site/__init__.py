"""A site: the joint distribution of wind and waves."""

from windlife.site.model import CONDITIONS, Site, load_site

__all__ = ["CONDITIONS", "Site", "load_site"]
