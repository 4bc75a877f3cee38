"""Pictures and maps. They read results or weather, and know no physics."""
