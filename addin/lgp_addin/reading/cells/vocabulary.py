"""Vendors' and languages' words, as data.

Words are compared as `word` spells them, so case, accents, spaces and signs do not count. Where a
list is ranked, the earlier word wins in a file that has two, as with "Close" and "Price".
"""

import re

from lgp_addin.reading.cells.headers import word


def _words(text: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(one if one.isascii() else word(one) for one in text.split()))


def _ranked(**lists: str) -> dict[str, tuple[str, int]]:
    return {
        name: (field, rank)
        for field, names in lists.items()
        for rank, name in enumerate(_words(names))
    }


def _pattern(text: str) -> re.Pattern[str]:
    return re.compile("|".join(text.split()).replace("~", r"[\s_-]*"), re.I)


# Histories. A word that is also a well-known ticker, such as SON or MAX, is left to the figures.

HISTORY_FIELDS = _ranked(
    close="""close closelast closeprice closingprice pxlast lastprice unadjustedclose schlusskurs
        schluss cloture cierre chiusura fechamento slotkoers zamkniecie stangningskurs slutkurs
        sluttkurs lukkekurs kapanış закрытие ценазакрытия 終値 收盘 收盘价 收盤 收盤價 종가 trdprc1
        trpriceclose priceclose settle settlement last dernier ultimo zuletzt letzter laatste
        ostatnio senaste şimdi price prices prc kurs koers cours precio prezzo preço цена nav
        navpershare netassetvalue valeurliquidative valorliquidativo 基準価額 单位净值 기준가
        value""",
    adjusted="""adjclose adjustedclose closeadj closeadjusted adjusted adjprice adjustedprice
        adjustednav adjustedclosingprice totalreturnindex totreturnindexgrossdvds 調整後終値
        修正後終値 复权收盘价 수정종가 cierreajustado fechamentoajustado""",
    high="""high pxhigh highprice pricehigh dayhigh hoch haut plushaut maximo maxima massimo
        najwyzszy hoog hogsta yüksek макс максимум 高値 最高 最高价 最高價 고가""",
    dividend="""dividends dividend dividendamount exdividend exdividends divcash divamt dividende
        dividenden dividendes dividendo dividendos dividendi dywidenda utdelning utbytte
        ausschuttung temettü дивиденд дивиденды 配当 配当金 分配金 股息 分红 배당금""",
    gain="capitalgains capitalgain",
    split="stocksplits stocksplit splits split splitratio splitfactor splitcoefficient",
    asset="""ticker symbol asset tickers symbols security instrument ric isin tic code fund stock
        wkn permno id тикер 銘柄コード 代码 股票代码 종목코드 simbolo symbole name""",
    currency="currency ccy crncy wahrung devise valuta moneda divisa moeda waluta валюта 通貨 币种",
    other="""open low volume vol change chg changepercent pctchange adjopen adjhigh adjlow adjvolume
        openint oi pxopen pxlow pxvolume openprice lowprice prevclose previousclose vwap turnover
        trades bid ask repaired erster tief stuecke stucke volumen umsatz eroffnung eroffn ouverture
        ouv bas plusbas apertura abertura minimo minima variation var otwarcie najnizszy wolumen
        laag откр открытие мин минимум объём изм 始値 安値 出来高 前日比 开盘 开盘价 最低 最低价
        成交量 成交额 涨跌幅 開盤價 最低價 시가 저가 거래량 per time exchange series marketcap
        sharesoutstanding netassets totalnetassets""",
    **{"return": "return returns ret totalreturn monthlyreturn dailyreturn rendite rendement"},
)
DATE_HEADERS = frozenset(
    _words("""date dates datum data fecha dato tarih day time timestamp datetime period month week
        quarter year asof monthend quarterend periodend weekending dtyyyymmdd yyyymmdd yyyymm jahr
        annee monat mois дата 日付 年月日 日期 날짜 일자""")
)
DATE_ENDINGS = _words("date datum 日付 日期")
EX_DATES = _words("exdate exdividenddate exeffdate exdivdate extag exdatum")
DIVIDEND_AMOUNTS = _words(
    """amount dividend dividends cashamount dividendamount dividendpershare amountpershare
    distribution dps divcash betrag dividende montant importe importo bedrag value"""
)
SUMMARIES = frozenset(
    _words("""total totals grandtotal sum average averages mean median summe gesamt totaal totale
        durchschnitt moyenne итого всего 合計 合计 平均 합계""")
)
STATISTICS = _pattern(
    r"""average \bmean \bavg \b(min|max)(imum)?\b \bst(an)?d(ard|ev)?\b deviation volatility \bcagr
    annuali[sz]ed cumulative \bytd \bsince \bbest \bworst highest lowest \d~(y|yrs?|years?)\b"""
)
MONTHS = {
    name: month
    for month, names in enumerate(
        (
            "jan january januar janvier janv enero ene gennaio gen janeiro januari янв январь",
            "feb february februar fevrier fevr fev febrero febbraio fevereiro februari фев февраль",
            "mar march marz mrz maerz mars marzo marco maart mrt мар март",
            "apr april avril avr abril abr aprile апр апрель",
            "may mai mayo maggio mag maio mei maj май",
            "jun june juni juin junio giugno giu junho июн июнь",
            "jul july juli juillet juil julio luglio lug julho июл июль",
            "aug august aout aou agosto ago augustus augusti авг август",
            "sep september sept septembre septiembre settembre set setembro сен сентябрь",
            "oct october oktober okt octobre octubre ottobre ott outubro out окт октябрь",
            "nov november novembre noviembre novembro ноя ноябрь",
            "dec december dezember dez decembre diciembre dic dicembre dezembro дек декабрь",
        ),
        1,
    )
    for name in _words(names)
}
PERCENT = _pattern(r"% \bper~cent \bpct\b prozent pourcent процент")

# Series that are interest rates by their code, and names that may be those of one.
RATE_CODES = _pattern(
    r"""^(DGS|GS|DTB|DFII|WGS|DSWP)\d ^TB\d+MS$ ^(DFF|EFFR|FEDFUNDS|DAAA|DBAA|DPRIME|ESTR)$
    ^T\d+Y(IE|\d[YM]|FF)$ ^MORTGAGE\d ^(IRLTLT|IR3TIB) ^\^(TNX|IRX|FVX|TYX)$ ^(USGG|GDBR|GUKG)\d
    ^[A-Z]{2}\d+[YM]T=(RR|X)$ ^(SOFR|SONIA|EONIA|SARON)$ (eur|l|st|n|w|t|sh|h)ibor\b bond~yield"""
)
RATE_NAMES = _pattern(
    r"""% yield \brates?\b interest rendite zins taux \brente\b \btasa\b \btaxa\b tasso ставка
    доходность 利回り 金利 利率 收益率 금리 \d~(y|yrs?|years?|mo|months?|jahre?|ans)\b"""
)
# Exchanges that quote in hundredths of the currency in which dividends are declared.
SUBUNIT_LISTINGS = _pattern(r"\.(L|LON|UK|JO|TA)$ \s(LN|SJ)(\sEquity)?$ ^(LON|LSE|JSE|TLV):")
SUBUNITS = frozenset({"GBX", "ZAC", "ILA"})

# Names of files.

VENDORS = frozenset(
    _words("""yahoo yfinance nasdaq stooq investing ariva bloomberg refinitiv morningstar tiingo
        quandl marketwatch google""")
)
FILE_WORDS = frozenset(
    _words("""com historical historicaldata historicalquotes history data price prices quotes daily
        weekly monthly export download stock copy highs returns splits div divs -""")
) | {name for name, (field, _) in HISTORY_FIELDS.items() if field == "dividend"}

# Brokers' positions.

POSITION_FIELDS = _ranked(
    symbol="""symbol ticker tickersymbol symbolcusip symboolisin symbolisin symbole simbolo symbool
        tickerisin epic code stockcode securityid kortnamn тикер 銘柄コード コード 代码 证券代码
        股票代码 종목코드 asset instrument""",
    isin="isin cusip sedol wkn valor codeisin",
    description="""description securitydescription investmentname securityname name fundname product
        produkt produit producto prodotto security investment holding holdings stock fund
        bezeichnung wertpapier libelle nombre nome naam namn navn nazwa titolo название
        наименование 銘柄 銘柄名 名称 证券名称 종목명""",
    shares="""quantity qty shares units unitsheld sharesheld quantityheld numberofshares noofshares
        sharequantity position anzahl stuck stucke stuckzahl stucknominal bestand menge nominale
        aantal quantite qte cantidad titulos quantita quantidade antal antall volym
        ilosc количество
        保有数量 保有株数 数量 株数 持仓数量 股票余额 보유수량 수량""",
    price="""lastprice currentprice marketprice markprice closeprice closingprice shareprice
        unitprice price last ltp close nav aktuellerkurs kurs slotkoers koers cours precio prezzo
        preço senaste цена 現在値 现价 最新价 市价 현재가""",
    value="""marketvalue currentvalue mktval mktvalue positionvalue totalvalue curval value
        valuation marktwert kurswert depotwert wert waarde marktwaarde valorisation valeur
        valordemercado controvalore valore marknadsvarde markedsverdi markedsværdi wartosc
        стоимость 時価評価額 評価額 市值 最新市值 평가금액 localvalue lokalewaarde balance
        amount""",
    cost="""costbasistotal totalcostbasis costbasis totalcost costbasismoney bookcost bookvalue
        purchasevalue einstandswert kaufwert anskaffningsvarde 取得金額 매입금액""",
    unit_cost="""costpershare costshare costbasispershare unitcost averagecostbasis averagecost
        avgcost costprice costbasisprice purchaseprice pricepaid buyingprice
        averageprice avgprice einstandskurs
        kaufkurs aankoopkoers pru prixderevient preciomedio prezzomedio gav 平均取得価額
        取得単価 成本价 매입가""",
    any_cost="cost einstand cout coste costo",
    bought="""dateacquired acquired acquisitiondate acquireddate purchasedate datepurchased opendate
        opendatetime bought tradedate kaufdatum aankoopdatum datedachat fechadecompra 取得日
        open""",
    account="""accountnumber accountno accountid clientaccountid account accountnamenumber
        kontonummer depotnummer depot konto rekening compte cuenta conto счёт 口座 账户 계좌번호""",
    account_name="accountname accounttype registration",
    currency="""currency currencyprimary ccy wahrung devise valuta moneda divisa moeda waluta валюта
        通貨 币种""",
    weight="weight weighting ofnetassets gewichtung ponderation",
)
# Columns that describe the holder's stake, and not the asset.
STAKE = _pattern(
    r"""gain \bloss cost account acct p\s*[/&]\s*l\b pnl profit change chng \bchg unreali[sz]ed
    weight portfolio discriminator header ^type$ reinvest gewinn verlust waarde 損益 盈亏"""
)
CASH = _pattern(
    r"""\bcash money~market \bsweep pending~activity unsettled core~position \bdeposit bargeld
    barbestand guthaben verrechnungskonto liquidit liquidez especes espèces efectivo contanti
    \bkontant \blikvid \bsaldo\b gotówka денежн 現金 现金 預り金 예수금 현금"""
)
TOTALS = _pattern(
    r"""\b(sub|grand~)?totals?\b gesamt summe \btotaal \btotale\b \btotalt\b \bsumma\b \brazem\b
    итого всего 合計 合计 总计 합계"""
)
TRADES = _pattern(
    r"""^(you\s)?(buy|bought|sell|sold|purchase|sale)\b ^(market|limit)\s(buy|sell) ^(bto|stc)$
    ^(ver)?kauf\b ^(ver)?koop\b ^(achat|vente|compra|venta|venda|acquisto|vendita|köp|sälj|kupno)\b
    ^(покупка|продажа|買付|売付|買い|売り|买入|卖出|매수|매도)"""
)
RATINGS = _pattern("rating recommend consensus analyst")  # which also say Buy and Sell
TRANSACTION_HEADERS = frozenset(
    _words("""action transaction transactiontype transcode buysell settlementdate settledate
        proceeds orderid transactiondate activitydate rundate transaktion buchungstag 約定日
        成交日期""")
)
POSITIONS_SECTION = _pattern(r"^(open|offene)~position ^positions~ouvertes ^posiciones~abiertas")
CLOSING_CASH = _words("endingcash endbarsaldo")
FUND_HOLDINGS = _pattern(r"fund~holdings fund~name fondsposition shares~outstanding")
ACCOUNT_TITLE = re.compile(r"\bfor (?:account )?(.+?) as of|^(.{0,40}\d{3,20})$", re.I)

# Columns of assets.

VOLATILITIES = _pattern(
    r"""volatil \bvol\b standard~dev \bst(d|\.)?\.?~dev standardabw [ée]cart~type desviaci[oó]n
    ^(annual(i[sz]ed)?|expected)?~(risk|risiko|risque|sigma|σ)\W*$ 標準偏差 リスク 波动率
    волатильность"""
)
# A name may tell which way is better. A rank's does not: 1 is the best for some vendors only.
RANKS = _pattern(r"rank (percent|quart|quint|dec)ile pctl \brang\b")
NO_DIRECTION = _pattern(
    rf"""{RANKS.pattern} basis (average|avg|book|total|unit)~cost
    cost~(price|per) gain capture payout \bdate\b (analyst|credit|consensus|broker)~rating"""
)
LOSSES = _pattern(r"drawdown \bmax~dd\b \bmdd\b \bc?var\b value~at~risk shortfall \bloss\b worst")
LOWER_IS_BETTER = _pattern(
    r"""\bfees?\b expense \bter\b \bocf\b charge cost volatility carbon controvers
    \brisk\b(?!~(adj|free|premium))"""
)
HIGHER_IS_BETTER = _pattern(
    r"return yield dividend income stars?\b rating score \besg\b sharpe alpha growth"
)
# With a word of the other list, these say only what kind of figure it is.
NEUTRAL_WORDS = _pattern(r"rating score \besg\b morningstar (net~of|after)~(fees?|costs?|expenses)")
