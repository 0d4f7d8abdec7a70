"""Made-up replies of Nord Pool's Auction API, with the fields of its public client. No real one was at hand."""


def span(start, length):
    times = {"deliveryStart": start, "deliveryEnd": start + length}
    return {key: time.tz_convert("UTC").strftime("%Y-%m-%dT%H:%M:%SZ") for key, time in times.items()}


def auction_reply(times, *, by_area=True, floor=-500):
    def contracts(area):
        return [{"id": f"{area}-{n}", **span(start, times[1] - times[0])} for n, start in enumerate(times)]

    areas = ["SE3", "FI"]
    return {
        "id": f"DA-{times[12]:%Y%m%d}",
        "state": "Open",
        "availableOrderTypes": [{"id": 1, "name": "Curve"}, {"id": 2, "name": "Block"}],
        "currencies": [{"currencyCode": "EUR", "minPrice": floor, "maxPrice": 4000}],
        "contracts": [{"areaCode": area, "contracts": contracts(area)} for area in areas]
        if by_area
        else contracts("FI"),
        "portfolios": [{"name": "Battery", "currency": "EUR", "areas": [{"code": area} for area in areas]}],
    }


def trades_reply(accepted, times, status="Final"):
    return [
        {
            "name": order.name if order.is_block else None,
            "orderType": "Block" if order.is_block else "Curve",
            "trades": [
                span(times[period], times[1] - times[0])
                | {"volume": volume, "side": order.side.title(), "status": status}
                for period, volume in zip(order.periods, order.volumes_mw, strict=True)
            ],
        }
        for order in accepted
    ]
